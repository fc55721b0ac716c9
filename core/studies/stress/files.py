"""The files of a stress study."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd

from pipeplan.core.base.headings import Heading, heading_of, in_money
from pipeplan.core.base.language import marked
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.plan.wording import rule_in_words
from pipeplan.core.report.exports import csv_writer, map_page
from pipeplan.core.report.handover import ORIGIN_FILE, PLAIN, Handover
from pipeplan.core.studies.stress import figures, pipe_wording, tables, wording
from pipeplan.core.studies.stress.commitment import Commitment
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.core.studies.stress.tornado import tornado

DRAWS_FILE, _MAP_FILE, _ORIGIN_FILE = "draws.csv", "stress_map.html", f"stress_{ORIGIN_FILE}"


def stress_writers(commitment: Commitment, handover: Handover = PLAIN) -> Writers:
    """Return what writes each file of a study, by name."""
    risk, case = commitment.risk, commitment.risk.trial.chosen.case
    # The ranges that were drawn from, which a command may have given in place of the scenario's.
    case = replace(case, scenario=case.scenario.model_copy(update={"stress": risk.trial.ranges}))
    draws = risk.draws[["plan_profit", "best_profit", "bound"]].reset_index()

    def page() -> bytes:
        said, figure = " ".join(wording.sentences(commitment)), figures.frequency_map(commitment)
        return map_page(handover.origin(case), wording.headline(risk), said, figure)

    return {
        DRAWS_FILE: partial(handover.exact_csv, draws),
        _MAP_FILE: page,
        _ORIGIN_FILE: partial(handover.origin_file, case),
        **{
            name: csv_writer(partial(table, commitment), handover)
            for name, table in _TABLES.items()
        },
    }


def _summary(commitment: Commitment) -> pd.DataFrame:
    risk = commitment.risk
    spread, regret, chosen = risk.spread, risk.regret, risk.trial.chosen
    amounts = {
        marked("NPV as forecast"): chosen.result.profit,
        marked("worst NPV"): spread.worst,
        marked("mean NPV of the worst tenth"): spread.worst_tenth,
        marked("NPV at the 10th percentile"): spread.low,
        marked("mean NPV"): spread.mean,
        marked("NPV at the 90th percentile"): spread.high,
        marked("best NPV"): spread.best,
        marked("mean regret"): regret.mean if regret else None,
        marked("mean regret, proven at most"): regret.mean_at_most if regret else None,
        marked("largest regret"): regret.largest if regret else None,
        marked("investment that is safe to commit"): commitment.safe_spend,
    }
    rows = {in_money(name, chosen.currency): value for name, value in amounts.items()} | {
        marked("futures"): len(risk.draws),
        Heading("chance of a loss", "%"): 100 * spread.chance_of_loss,
        Heading("chance of breaking a budget or rule", "%"): 100 * (~risk.draws["feasible"]).mean(),
    }
    if chosen.case.instance.sizing:
        rows[Heading("chance that pipes are too small", "%")] = (
            100 * pipe_wording.chance_of_failing(risk)
        )
    names = [heading_of(each).in_english for each in rows]
    return pd.DataFrame({"figure": names, "value": list(rows.values())})


def _futures(risk: Risk) -> pd.DataFrame:
    chosen = risk.trial.chosen
    titles = {
        "demand": marked("factor on demand"),
        "margin": marked("factor on margin"),
        "cost_per_km": marked("factor on cost per km"),
        "plan_profit": in_money("NPV of the plan", chosen.currency),
        "best_profit": in_money("NPV of the best plan found", chosen.currency),
    }
    broken = [
        "; ".join(rule_in_words(chosen.case, rule) for rule, over in row.items() if over)  # type: ignore[arg-type]
        for _, row in risk.overruns.iterrows()
    ]
    table = risk.draws[list(titles)].rename(columns=titles)
    table = table.assign(**{marked("the plan breaks"): broken})
    if chosen.case.instance.sizing:
        table[marked("its pipes are too small")] = risk.draws["holds"].map(
            {True: marked("no"), False: marked("yes")}
        )
    return table.reset_index()


def _tornado(risk: Risk) -> pd.DataFrame:
    changes = marked("change of NPV at the low factor"), marked("change of NPV at the high factor")
    titles = [in_money(each, risk.trial.chosen.currency) for each in changes]
    return tornado(risk.trial).set_axis(
        [marked("what"), marked("low factor"), marked("high factor"), *titles], axis=1
    )


_TABLES: dict[str, Callable[[Commitment], pd.DataFrame]] = {
    "stress_summary.csv": _summary,
    "stress_futures.csv": lambda each: _futures(each.risk),
    "stress_limits.csv": lambda each: tables.limits_table(each.risk),
    "stress_tornado.csv": lambda each: _tornado(each.risk),
    "stress_projects.csv": tables.projects_table,
    "stress_links.csv": tables.links_table,
}
NAMES = (DRAWS_FILE, _MAP_FILE, _ORIGIN_FILE, *_TABLES)
