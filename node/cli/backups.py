"""Keeping a copy of a node, and bringing it back."""

from pathlib import Path
from typing import Annotated

import typer

from node.cli.asking import ask_running
from node.cli.files import open_file, read_file, replaceable
from node.cli.options import Home, secret
from node.cli.output import say, warn
from node.storage.home import NodeHome
from selection.errors import Refusal

commands = typer.Typer()

_PASSPHRASE_VARIABLE = "ASSEMBLY_PASSPHRASE"

PassphraseFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help=f"Its first line; or set {_PASSPHRASE_VARIABLE}, or be asked.")
]


def _passphrase(file: Path | None, *, confirm: bool) -> str:
    if file is None:
        return secret(_PASSPHRASE_VARIABLE, "Passphrase", confirm=confirm)
    line = read_file(file, 1 << 16).decode("utf-8-sig", errors="surrogateescape").partition("\n")[0].rstrip("\r")
    if not line:
        raise Refusal(f"The first line of {file} is empty. Put the passphrase there.")
    # Neither can be put right quietly: a backup may have been made with this very file.
    if "\0" in line:
        warn(f"{file} is not UTF-8, so its passphrase cannot be typed. Save it as UTF-8 for your next backup.")
    elif line != line.strip():
        warn(f"The passphrase in {file} begins or ends with a space, which counts as part of it.")
    return line


@commands.command()
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE")], passphrase_file: PassphraseFile = None, home: Home = None
) -> None:
    """Write the whole node, with its key and members, to one encrypted file."""
    from node.backups.backup import make_backup
    from node.backups.file_format import MAGIC

    folder, target = NodeHome.open(home), replaceable(file, MAGIC)
    make_backup(folder, _passphrase(passphrase_file, confirm=True), target)
    say(f"Wrote {file}. Keep it, and its passphrase, somewhere other than this machine.")


@commands.command()
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE")], passphrase_file: PassphraseFile = None, home: Home = None
) -> None:
    """Bring a node back from a backup, into a new folder."""
    from node.backups.backup import restore_backup

    with open_file(file) as source:
        restored = restore_backup(source, _passphrase(passphrase_file, confirm=False), home)
    say(f"Restored the node to {restored.path}. Start it with `assembly run`: it catches up before it signs anything.")
    warn("Any roster in it is as it was at the backup. Never run the old copy again: two copies would fork its log.")


@commands.command()
def resume(home: Home = None) -> None:
    """After a restore, stop waiting for neighbours who will not come back."""
    ask_running(home, "resume")
    say("The node signs again.")
