"""A map that reports clicks and lassos in degrees, and keeps its view when its figure changes.

Streamlit's own chart starts afresh at every change of the figure, and can select only points.
"""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from pipeplan.core.base.language import marked, tr
from pipeplan.core.network.picking import Gesture

_SCRIPT = """
const CONFIG = { displayModeBar: true, displaylogo: false, scrollZoom: true,
  modeBarButtons: [["zoomInMap", "zoomOutMap", "resetViewMap"]] };
const STILL_PIXELS = 4;

const mapOf = (plot) => plot._fullLayout.map._subplot.map;

function report(plot, pixels) {
  const outline = pixels.map((pixel) => mapOf(plot).unproject(pixel).toArray());
  const gesture = { time: Date.now(), outline, zoom: mapOf(plot).getZoom() };
  // A rerun can swallow an event, so each report repeats the last few.
  plot.recent = [...(plot.recent ?? []).slice(-4), gesture];
  plot.send("gestures", plot.recent);
}

// Plotly's own lasso restyles every dot at each move of the mouse, which is slow with a country.
function follow(plot, press) {
  const canvas = mapOf(plot).getCanvas(), box = canvas.getBoundingClientRect();
  if (press.button || !press.isPrimary || press.target !== canvas) return;
  const pixelOf = (event) => [event.clientX - box.left, event.clientY - box.top];
  const path = [pixelOf(press)], loop = plot.nextElementSibling.firstElementChild;
  const ended = new AbortController(), options = { capture: true, signal: ended.signal };
  const end = () => { ended.abort(); loop.setAttribute("points", ""); };
  if (plot.lasso) {
    press.preventDefault();  // so that the map gets no mouse events to pan by
    plot.setPointerCapture(press.pointerId);
  }
  addEventListener("pointermove", (event) => {
    const [x, y] = pixelOf(event), [lastX, lastY] = path.at(-1);
    if (Math.hypot(x - lastX, y - lastY) > STILL_PIXELS) path.push([x, y]);
    if (plot.lasso) loop.setAttribute("points", path.join(" "));
  }, options);
  addEventListener("pointercancel", end, options);
  addEventListener("pointerup", () => {
    end();
    if (plot.lasso || path.length === 1) report(plot, path);
  }, options);
}

function listen(plot) {
  plot.addEventListener("pointerdown", (press) => follow(plot, press), true);
  plot.addEventListener("touchstart", (touch) => plot.lasso && touch.stopPropagation(), true);
  const watcher = new ResizeObserver(() => {
    if (!plot.isConnected) {
      watcher.disconnect();
      window.Plotly.purge(plot);  // a browser has only a few WebGL contexts
    } else if (plot.clientWidth && plot.clientWidth !== plot._fullLayout.width) {
      window.Plotly.Plots.resize(plot);
    }
  });
  watcher.observe(plot);
}

// Plotly lays a trace that is new on top of the others, whatever its place in the figure.
function restack(plot) {
  const map = mapOf(plot), layers = map.getLayersOrder();
  for (const { uid, below } of plot._fullData) {
    for (const id of layers.filter((each) => each.includes(`-${uid}-`))) map.moveLayer(id, below);
  }
}

async function draw(plot, text) {
  while (!window.Plotly && plot.isConnected) await new Promise((go) => setTimeout(go, 50));
  if (text !== plot.wanted || !plot.isConnected) return;
  const { data, layout } = JSON.parse(text), first = !plot.data;
  layout.font = { color: getComputedStyle(plot).color, family: getComputedStyle(plot).fontFamily };
  // The view is framed for a width. On a narrower page, it steps back to keep its edges.
  const beside = layout.margin.r, room = (plot.clientWidth || plot.framedFor) - beside;
  plot.stepBack ??= Math.min(0, Math.log2(Math.max(room, 100) / (plot.framedFor - beside)));
  layout.map.zoom += plot.stepBack;
  const locales = { own: { dictionary: plot.words } };
  await window.Plotly.react(plot, data, layout, { ...CONFIG, locale: "own", locales });
  if (first) listen(plot);
  else restack(plot);
  plot.ariaBusy = String(text !== plot.wanted);
}

export default function ({ data, parentElement, setTriggerValue }) {
  const plot = parentElement.querySelector(".picking-map");
  plot.send = setTriggerValue;
  plot.ariaLabel = data.label;
  plot.words = data.words;
  plot.framedFor = data.width;
  plot.lasso = plot.parentElement.classList.toggle("lasso", data.lasso);
  if (plot.wanted === data.figure) return;
  plot.wanted = data.figure;
  plot.ariaBusy = "true";
  plot.drawing = (plot.drawing ?? Promise.resolve())
    .then(() => draw(plot, data.figure)).catch(console.error);
}
"""
_HTML = """<div style="position: relative">
<div class="picking-map" role="figure"></div>
<svg style="position: absolute; inset: 0; pointer-events: none" width="100%" height="100%">
<polygon fill="#F0E44255" stroke="#2B2B2B" stroke-dasharray="4 3"/></svg></div>"""
_CSS = ".lasso > .picking-map canvas { cursor: crosshair; touch-action: none !important }"
_BUTTONS = marked("Zoom in"), marked("Zoom out"), marked("Reset view")  # as Plotly calls them


def picking_map(
    figure: go.Figure, key: str, act: Callable[[Gesture], None], width: int, *, lasso: bool
) -> None:
    """Show a map that is framed for some `width`, and act on each click or lasso once."""

    def report() -> None:
        for each in st.session_state[key]["gestures"] or ():
            if each["time"] > st.session_state.get("last_gesture", 0):
                st.session_state.last_gesture = each["time"]
                act(Gesture(np.array(each["outline"], dtype=float), each["zoom"]))

    figure.update_layout(
        template="none",
        paper_bgcolor="rgba(0,0,0,0)",
        modebar={"bgcolor": "white", "color": "#555", "activecolor": "black"},
        map_uirevision=key,
        legend_uirevision=key,
    )
    component = st.components.v2.component(
        "picking_map", html=_HTML, css=_CSS, js=_SCRIPT, isolate_styles=False
    )
    data = {
        "figure": figure.to_json(),
        "lasso": lasso,
        "width": width,
        "label": tr("Map to pick from"),
        "words": {title: tr(title) for title in _BUTTONS},
    }
    component(key=key, data=data, height=figure.layout.height, on_gestures_change=report)
    # An unseen chart makes the page load Plotly, which the script then shares.
    st.html("<style>div:has(> .st-key-plotly_loader) { display: none }</style>")
    st.container(key="plotly_loader").plotly_chart(go.Figure(), key="plotly_loader_chart")
