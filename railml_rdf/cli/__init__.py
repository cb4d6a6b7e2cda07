"""The command line: a thin layer over the Python API. Commands import their work lazily."""

import gc
import sys

import click

from railml_rdf.cli.commands import COMMANDS
from railml_rdf.cli.terminal import Program
from railml_rdf.runtime.garbage import collected_rarely, not_collected


@click.group(cls=Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="railml-rdf", prog_name="railml-rdf")
def main() -> None:
    """Turn railML 3 files into linked data.

    Exit status: 0 done, 1 the data failed validation, differs or has no path, 2 the job could not
    be done.
    """


def run() -> None:
    """Runs the command line as a process of its own, and so may tune the collector for good."""
    gc.freeze()  # What has been imported is never garbage.
    # All that these two leave behind is their model, which the collector need never search.
    with not_collected() if sys.argv[1:2] in (["convert"], ["path"]) else collected_rarely():
        try:
            main(prog_name="railml-rdf")
        finally:
            gc.freeze()  # Taking a large model apart at exit would add a tenth to the time.


for _command in COMMANDS:
    main.add_command(_command)
