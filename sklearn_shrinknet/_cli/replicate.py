"""``shrinknet replicate``."""

from argparse import Namespace
from typing import Any

from .. import io
from ..model_selection import replicate
from .journal import ROWS_SHOWN, Journal
from .loading import prepare_data, read_data, size_of, span_of
from .record import input_paths, start_record
from .sheets import Sheets


def run(options: Namespace, journal: Journal) -> None:
    stored = io.read_results(options.result)
    if stored.nodes is None:
        raise ValueError(
            f"{options.result} holds no network of one cohort. Give a folder that shrinknet fit "
            "wrote."
        )
    if options.out.resolve() == options.result.resolve():
        raise ValueError("--out is the folder of the network itself. Choose another.")
    record = start_record(options, journal)
    data = _prepare(read_data(options), stored, options, journal)
    _check_other_file(stored.run, record, data)
    covariates = Sheets(options, journal).covariates(data)

    journal.say(f"Testing the network of {options.result} in {size_of(data)}. {span_of(data)}")
    replication = replicate(stored, data, covariates=covariates)
    files = io.write_results(
        replication,
        options.out,
        data,
        title=f"The network of {options.result.resolve().name} in {options.file.name}",
        record=record,
        overwrite=options.overwrite,
        inputs=input_paths(options),
    )
    _show_replication(io.read_results(options.out), journal)
    journal.show_written(files, options.out)


def _prepare(data: Any, stored: Any, options: Namespace, journal: Journal) -> Any:
    """Keep the network's genes alone, so that faults in the other genes do not matter."""
    if options.top is not None:
        journal.say("Ignoring --top: the genes are those of the network.")
    return prepare_data(data, options, top=None, gene_list=stored.nodes["gene"].tolist())


def _check_other_file(stored_run: dict[str, Any], record: dict[str, Any], data: Any) -> None:
    digest = record["input"]["sha256"]
    if digest is None or digest != stored_run.get("input", {}).get("sha256"):
        return
    fitted = stored_run.get("fitted", {}).get("samples", [])
    if data.obs_names.isin(fitted).all():
        raise ValueError(
            "These are the same samples that the network was fitted to, which would confirm even "
            "its noise. Give another cohort, or choose other samples of this file with --samples."
        )


def _show_replication(results: Any, journal: Journal) -> None:
    for line in results.run["summary"]["replication"]:
        journal.show(line)
    modules = results.modules
    if modules is None:
        return
    lost = modules[~modules["preserved"].astype(bool) & modules["q_value"].notna()]
    if len(lost):
        journal.show("The largest modules that are not preserved:")
        lost = lost.nlargest(ROWS_SHOWN, "size")
        columns = {
            "module": lost["module"],
            "genes": lost["size"],
            "hub": lost["hub"],
            "mean correlation": lost["mean_correlation"].round(2),
            "q-value": lost["q_value"].round(3),
        }
        journal.show_table(columns)
