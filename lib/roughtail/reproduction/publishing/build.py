"""Executing the chapters, and rendering the book."""

import contextlib
import io
import itertools
import os
import re
import shutil
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import nbformat
from joblib import Parallel, delayed
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from roughtail import __version__
from roughtail._files import write_atomically
from roughtail.reproduction import cluster, long_runs, plotted, scorecard, standing
from roughtail.reproduction.publishing import chapters, readme, sources
from roughtail.reproduction.publishing.chapters import Chapter

_NOT_EXECUTED = (
    "This chapter was not executed in this build, because {}. It shows its stored outputs."
)
_OUTDATED = (
    "This chapter was written for version {old}, and one of its assertions does not hold with "
    "version {new} of the library. It shows its stored outputs, which a correction may have "
    "outdated. For the text of {new}, run `roughtail book` with a new folder."
)


class BuildError(RuntimeError):
    """The build cannot go on. The message says why."""


def execute(selected: list[Chapter], *, strict: bool = False) -> dict[Chapter, NotebookNode]:
    """Run side by side those of the chapters that can run here.

    In the folder of another version, a chapter that fails an assertion gives its stored outputs
    under a notice, unless ``strict``. Any other failure stops the build.
    """

    ordered = chapters.in_running_order(selected)
    runnable = [chapter for chapter in ordered if not chapters.what_is_missing(chapter.source())]
    finished, lock = itertools.count(1), threading.Lock()

    def report(line: str) -> None:
        with lock:
            print(f"[{next(finished)}/{len(runnable)}] {line}", flush=True)

    def run(chapter: Chapter) -> NotebookNode:
        began = time.perf_counter()
        try:
            notebook = chapter.execute()
        except Exception as error:
            if not strict and _is_outdated(chapter, error):
                notice = _OUTDATED.format(old=sources.written_by(chapter.root), new=__version__)
                report(f"{chapter.name}: {notice}")
                return _with_notice(chapter.committed(), notice)
            trace = re.sub(r"\x1b\[[0-9;]*m", "", str(error))  # without the kernel's colours
            raise BuildError(f"{chapter.name} failed.\n{trace}") from None
        notebook.metadata[chapters.SECONDS] = time.perf_counter() - began
        report(f"executed {chapter.name}")
        return notebook

    print(f"Executing {len(runnable)} of {len(selected)} chapters.", flush=True)
    # Threads suffice: each chapter has a kernel process of its own.
    notebooks = Parallel(n_jobs=-1, prefer="threads")(map(delayed(run), runnable))
    return dict(zip(runnable, notebooks, strict=True))


def _is_outdated(chapter: Chapter, error: Exception) -> bool:
    asserted = isinstance(error, CellExecutionError) and error.ename == "AssertionError"
    return asserted and sources.is_another_version(chapter.root) and chapter.notebook_path.is_file()


def _with_notice(notebook: NotebookNode, notice: str) -> NotebookNode:
    title, _, rest = notebook.cells[0].source.partition("\n\n")
    notebook.cells[0].source = f"{title}\n\n```{{warning}}\n{notice}\n```\n\n{rest}"
    return notebook


def book(root: Path, selected: list[Chapter]) -> Path:
    """Execute and render, unless the new results leave a finding without its correction.

    Where ``ROUGHTAIL_NO_SKIP`` is set, a chapter that cannot run stops the build before it begins.
    """
    if os.environ.get("ROUGHTAIL_NO_SKIP") and (skipped := not_executed(selected)):
        raise BuildError("\n".join(["ROUGHTAIL_NO_SKIP is set, so nothing was built.", *skipped]))
    executed = execute(selected)
    if not sources.is_another_version(root):
        fresh = {f"{chapter.name}.ipynb": notebook for chapter, notebook in executed.items()}
        rows = scorecard.gather(chapters.committed_notebooks(root) | fresh)
        # The other rules are for `problems`: a verdict that rounding tips must not stop a reader.
        if found := [line for line in _ungraded(rows) if "passing correction" in line]:
            raise BuildError("\n".join(found))
    return render(root, root / "_build", executed)


def _ungraded(rows: list[scorecard.Row]) -> list[str]:
    works = dict.fromkeys(row.work for row in rows)
    return [line for work in works for line in standing.problems(rows, work)]


def refresh(root: Path, selected: list[Chapter]) -> None:
    """Rewrite the chapters' committed notebooks, then the scorecard and the README."""
    for chapter, notebook in execute(selected, strict=True).items():
        for cell in notebook.cells:
            for output in cell.get("outputs", []):
                if output.get("name") == "stderr":  # it would hold this machine's paths
                    raise BuildError(f"{chapter.name} warns. Remove the cause:\n{output.text}")
        if plotted.unguarded(notebook) and not sources.is_another_version(root):
            raise BuildError(f"{chapter.name}: a figure {plotted.NO_SUMMARY}")
        del notebook.metadata[chapters.SECONDS]  # an unchanged chapter gives an unchanged file
        write_atomically(chapter.notebook_path, nbformat.writes(notebook) + "\n")
    notebooks = chapters.committed_notebooks(root)
    write_atomically(root / "data" / "scorecard.csv", scorecard.to_csv(scorecard.gather(notebooks)))
    if renewed := readme.renewed(root, notebooks):
        write_atomically(root / readme.NAME, renewed)
    for path, picture in readme.pictures(root, notebooks).items():
        write_atomically(path, picture)


def recompute(root: Path, selected: list[Chapter], prefix: str, scheduler: str = "") -> None:
    """Recompute the chapters' long runs whose names begin with ``prefix``, and refresh them.

    Their cells run on this machine's cores, or on the Dask cluster at the address ``scheduler``.
    """
    import matplotlib.pyplot as plt

    if scheduler:
        print(cluster.describe(scheduler), flush=True)  # a wrong address fails before any work
    plt.switch_backend("agg")
    checkpoints = root / "_build" / "checkpoints"
    settings = {
        long_runs.RECOMPUTE: prefix,
        long_runs.CHECKPOINTS: str(checkpoints),
        long_runs.SCHEDULER: scheduler,
    }
    settings |= {
        name: value for name, value in chapters.ALLOCATOR.items() if name not in os.environ
    }
    os.environ |= settings
    try:
        for chapter in selected:
            source = chapter.source()
            if chapters.what_is_missing(source):
                continue
            # Here and not in a kernel, so that progress shows and Ctrl-C reaches the workers.
            namespace = {"__name__": "__main__"}
            with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
                for cell in source.cells:
                    if cell.cell_type == "code":
                        exec(compile(cell.source, f"{chapter.name}, {cell.id}", "exec"), namespace)
                        plt.close("all")
    finally:
        for name in settings:
            del os.environ[name]
    refresh(root, selected)
    for finished in checkpoints.glob(f"{prefix}*"):
        shutil.rmtree(finished)


def render(
    root: Path, target: Path, executed: dict[Chapter, NotebookNode] | None, builder: str = "html"
) -> Path:
    """Render a copy of the sources under ``target``, with warnings as errors.

    Chapters absent from ``executed`` keep their committed outputs under a notice. With ``None``
    all do, and without it. The builder ``"singlehtml"`` makes one long page.
    """
    print("Rendering the pages.", flush=True)
    copy = target / "source"
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(root / "book", copy / "book", ignore=shutil.ignore_patterns(".*"))
    for name in sources.FILES:
        if (root / name).is_file():
            shutil.copy(root / name, copy)
    for chapter in chapters.find(root):
        notebook = (executed or {}).get(chapter) or chapter.committed()
        if executed is not None and chapter not in executed:
            _with_notice(notebook, _NOT_EXECUTED.format(chapters.what_is_missing(notebook)))
        staged = Chapter(copy, chapter.name)
        staged.text_path.unlink()
        nbformat.write(notebook, staged.notebook_path)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    run = subprocess.run(
        [*command, str(copy), "--builder", builder, "--warningiserror", "--keep-going", "--quiet"],
        capture_output=True,
        text=True,
    )
    if run.returncode:
        raise BuildError(f"The book did not render cleanly.\n{run.stdout}{run.stderr}")
    shutil.rmtree(target / "html", ignore_errors=True)
    return (copy / "_build" / builder).rename(target / "html") / "index.html"


def not_executed(selected: list[Chapter]) -> list[str]:
    """A line for each chapter that cannot run here, with the reason."""
    reasons = {chapter.name: chapters.what_is_missing(chapter.source()) for chapter in selected}
    return [f"Not executed: {name}, because {why}." for name, why in reasons.items() if why]


def problems(root: Path) -> list[str]:
    """What is wrong with the committed notebooks, the scorecard and the grades."""
    found = [
        f"{chapter.name}: the notebook and the text differ. Run `make refresh`."
        for chapter in chapters.find(root)
        if not chapter.is_in_step()
    ]
    if sources.is_another_version(root):  # the rest is judged by this version's checks and rules
        return found
    notebooks = chapters.committed_notebooks(root)
    found += [
        f"{path}: a figure {plotted.NO_SUMMARY}"
        for path, notebook in notebooks.items()
        if plotted.unguarded(notebook)
    ]
    rows = scorecard.gather(notebooks)
    if readme.renewed(root, notebooks):
        found.append(f"The claims in {readme.NAME} are out of date. Run `make refresh`.")
    stored = (root / "data" / "scorecard.csv").read_text(encoding="utf-8")
    return found + scorecard.problems(rows, stored) + _ungraded(rows)
