"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from pipeplan.core.base.language import speaking
from pipeplan.core.base.variables import SCHEDULER_VARIABLE
from pipeplan.solver.options import Engine

Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Wall time of each solve.")]
Gap = Annotated[
    float, typer.Option(metavar="FRACTION", help="Stop at this proven gap; 0 asks for a proof.")
]
EngineName = Annotated[
    Engine,
    typer.Option(
        metavar="NAME",
        help="For towns: auto, search, scip, highs, cbc or gsec. "
        "For transport flows: auto, mip, myopic, select-and-time, lagrange or benders.",
    ),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of every random choice.")]
Threads = Annotated[
    int | None, typer.Option(metavar="N", help="The most cores to use; all by default.")
]
WorkLimit = Annotated[
    int | None,
    typer.Option(metavar="N", help="Count steps in place of time, so that a run repeats."),
]
ScenarioName = Annotated[
    str | None, typer.Option(metavar="NAME", help="For a project (.pipeplan): which scenario.")
]
Uncapacitated = Annotated[
    bool, typer.Option("--uncapacitated", help="For transport flows: set the capacities aside.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        envvar=SCHEDULER_VARIABLE,
        help="Send the solves of a study to this Dask scheduler.",
    ),
]


def _speak(context: typer.Context, text: str) -> str:
    """Use a language until `main` has said what went wrong, if anything does."""
    from pipeplan.core.base.validation import valid_language

    context.obj.enter_context(speaking(code := valid_language(text, "--language")))
    return code


Language = Annotated[
    str,
    typer.Option(metavar="CODE", callback=_speak, help="Of messages and reports: en, pt-BR or de."),
]
