"""Steady flow in a pipe, by Darcy-Weisbach with Colebrook's friction factor.

What a pipe takes from the pressure is its *loss*. It adds up along a path: in bar for a liquid,
and in squared absolute bar for a gas. Bores are in mm, lengths in km, heights in metres, and
pressures gauge.

The *potential* is the pressure brought down to height 0 through a column of the fluid at rest, in
the unit of the loss. Only friction lowers it, so heights never make a loss depend on the pressure.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from pipeplan.solver.arrays import Floats

ATMOSPHERE_BAR = 1.01325
FREEZING_K = 273.15
CREEPING = 100  # the Reynolds number under which the loss is taken as linear, to keep it convex
GRAVITY = 9.81
PA_PER_BAR = 1e5
WATER_KJ_PER_KG_K = 4.19


@dataclass(frozen=True)
class Fluid:
    """What flows, and between which pressures. A flow is in m³/h; for a gas, in normal m³/h."""

    kind: Literal["gas", "water"]
    supply_bar: float
    min_bar: float
    roughness_mm: float
    density_kg_m3: float  # of a gas, at 0 °C and one atmosphere
    viscosity_pa_s: float
    compressibility: float = 1.0
    temperature_c: float = 15.0

    def loss_per_km(self, inner_mm: ArrayLike, flow: ArrayLike) -> Floats:
        """Return the loss by friction. It is convex in the flow."""
        bore = np.asarray(inner_mm, dtype=float) / 1000
        flux = np.asarray(flow, dtype=float) * self.density_kg_m3 / 3600 / _area(bore)
        brisk = np.maximum(flux, CREEPING * self.viscosity_pa_s / bore)
        factor = friction(brisk * bore / self.viscosity_pa_s, self.roughness_mm / 1000 / bore)
        drag = factor * 1000 / bore * flux * brisk
        if self.kind == "water":
            return np.asarray(drag / (2 * self.density_kg_m3) / PA_PER_BAR)
        return np.asarray(drag * self._swelling * ATMOSPHERE_BAR / self.density_kg_m3 / PA_PER_BAR)

    def most_flow(self, inner_mm: ArrayLike, loss_per_km: ArrayLike) -> Floats:
        """Return the flow that has some loss, or a creeping one if that is more.

        In this direction Colebrook's law is explicit.
        """
        bore, pascals = np.asarray(inner_mm, dtype=float) / 1000, np.multiply(loss_per_km, 1e5)
        share = 2 if self.kind == "water" else 1 / (self._swelling * ATMOSPHERE_BAR)
        root = np.sqrt(pascals * share * self.density_kg_m3 * bore / 1000) + 1e-300
        smooth = 2.51 * self.viscosity_pa_s / (root * bore)
        flux = -2 * root * np.log10(smooth + self.roughness_mm / 1000 / (3.71 * bore))
        flux = np.maximum(flux, CREEPING * self.viscosity_pa_s / bore)
        return np.asarray(flux * _area(bore) * 3600 / self.density_kg_m3)

    def potential(self, bar: ArrayLike, height: ArrayLike = 0) -> Floats:
        """Return the potential of a pressure at some height."""
        if self.kind == "water":
            return np.asarray(np.add(bar, self._weight(height)))
        return np.asarray(np.add(bar, air_bar(height)) ** 2 * np.exp(self._weight(height)))

    def bar_at(self, potential: ArrayLike, height: ArrayLike = 0) -> Floats:
        """Return the pressure that a potential gives at some height. A gas ends at a vacuum."""
        if self.kind == "water":
            return np.asarray(np.subtract(potential, self._weight(height)))
        squared = np.maximum(potential, 0) * np.exp(-self._weight(height))
        return np.asarray(np.sqrt(squared) - air_bar(height))

    def lift(self, height: ArrayLike) -> Floats:
        """Return how much more potential the least pressure takes at some height than at 0.

        A light gas at a low pressure takes less, as the air round it thins faster than it does.
        """
        return np.asarray(self.potential(self.min_bar, height) - self.potential(self.min_bar))

    def head(self, height: ArrayLike, bar: ArrayLike | None = None) -> Floats:
        """Return how much more potential a supply has than one of `supply_bar` at height 0."""
        own = self.potential(self.supply_bar if bar is None else bar, height)
        return np.asarray(own - self.potential(self.supply_bar))

    def stretch(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """Return how many km at height 0 lose as much as one on an even slope between two heights.

        It is the same in both directions.
        """
        low, high = self._weight(start), self._weight(end)
        if self.kind == "water":
            return np.ones_like(low + high)
        rise = high - low
        mean = np.divide(np.expm1(rise), rise, out=np.ones_like(rise), where=rise != 0)
        return np.asarray(np.exp(low) * mean)

    def _weight(self, height: ArrayLike) -> Floats:
        """Return that of a column: in bar, or for a gas as the log of the squared ratio."""
        bar = self.density_kg_m3 * GRAVITY / PA_PER_BAR * np.asarray(height, dtype=float)
        return np.asarray(
            bar * (1 if self.kind == "water" else 2 / ATMOSPHERE_BAR / self._swelling)
        )

    @property
    def most_loss(self) -> float:
        """The loss that takes the supply's pressure down to the minimum."""
        if self.kind == "water":
            return self.supply_bar - self.min_bar
        return (self.supply_bar + ATMOSPHERE_BAR) ** 2 - (self.min_bar + ATMOSPHERE_BAR) ** 2

    def bar_after(self, loss: float, height: float = 0) -> float:
        """Return the pressure that a loss, with the `lift` and less the `head`, leaves."""
        return float(self.bars_after(loss, height))

    def bars_after(self, loss: ArrayLike, height: ArrayLike) -> Floats:
        """Do likewise for many places."""
        left = self.potential(self.supply_bar) + self.lift(height) - np.asarray(loss, dtype=float)
        return self.bar_at(left, height)

    def flow_at(self, inner_mm: float, speed_m_s: float, bar: float) -> float:
        """Return the flow that has some speed at some pressure."""
        volume = speed_m_s * float(_area(np.asarray(inner_mm / 1000))) * 3600
        if self.kind == "water":
            return volume
        return volume * (bar + ATMOSPHERE_BAR) / ATMOSPHERE_BAR / self._swelling

    @property
    def _swelling(self) -> float:
        return self.compressibility * (self.temperature_c + FREEZING_K) / FREEZING_K


def air_bar(height: ArrayLike) -> Floats:
    """Return the pressure of the standard atmosphere, against which a gauge reads."""
    return np.asarray(ATMOSPHERE_BAR * (1 - np.multiply(height, 0.0065 / 288.15)) ** 5.255)


def friction(reynolds: Floats, relative_roughness: Floats) -> Floats:
    """Solve Colebrook's equation, by Newton's method on the log of 1 / sqrt(friction)."""
    rough, smooth, log = relative_roughness / 3.71, 2.51 / reynolds, np.asarray(3.0)
    for _ in range(12):
        root = np.exp(log)
        inside = rough + smooth * root
        log = log - (root + 2 * np.log10(inside)) / (root * (1 + 2 / np.log(10) * smooth / inside))
    return np.asarray(np.exp(-2 * log))


def water_at(temperature_c: float) -> tuple[float, float]:
    """Return the density in kg/m³ (by Thiesen) and the viscosity in Pa s (by Vogel) of water."""
    t = temperature_c
    density = 1000 * (1 - (t + 288.9414) / (508929.2 * (t + 68.12963)) * (t - 3.9863) ** 2)
    return density, 1e-3 * math.exp(578.919 / (t + FREEZING_K - 137.546) - 3.7188)


def heat_capacity_kw(
    inner_mm: float, flow_c: float, return_c: float, pa_per_m: float, roughness_mm: float
) -> float:
    """Return the heat that a pair of pipes carries at a top gradient, at the mean temperature."""
    density, viscosity = water_at((flow_c + return_c) / 2)
    water = Fluid("water", 0, 0, roughness_mm, density, viscosity)
    kg_s = float(water.most_flow(inner_mm, pa_per_m * 1000 / PA_PER_BAR)) * density / 3600
    return kg_s * WATER_KJ_PER_KG_K * (flow_c - return_c)


def _area(bore: Floats) -> Floats:
    return np.asarray(np.pi / 4 * bore**2)
