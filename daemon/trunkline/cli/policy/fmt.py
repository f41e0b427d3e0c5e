"""`trunkline policy fmt`"""

from pathlib import Path

import click

from trunkline.cli import exit_status
from trunkline.cli.options import STANDARD_OUTPUT
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, tell
from trunkline.errors import InputError

_STANDARD_INPUT = Path("/dev/stdin")


@click.command()
@click.argument("policies", metavar="POLICY...", nargs=-1, required=True)
@click.option(
    "--check", is_flag=True, help="Write nothing. Name the files that would change, and exit 1."
)
def fmt(policies: tuple[str, ...], check: bool) -> None:
    """Rewrite policy files in the standard layout.

    Each POLICY is a file or a folder of *.policy files, and - formats standard input to standard
    output. Comments are kept. If any file has a syntax error, none is changed.
    """
    from trunkline.formats.atomic import check_writable, write_atomically
    from trunkline.model.wording import counted
    from trunkline.repository.files import is_policy_name, local_path, policy_files
    from trunkline.repository.folder.staging import finish_interrupted_commit

    is_filter = policies == ("-",)
    if "-" in policies and not is_filter:
        raise click.UsageError("Give either - or files, not both.")
    for path in () if is_filter or check else map(local_path, policies):
        # Rewriting a file that a commit has yet to replace would count as a later edit.
        finish_interrupted_commit(path.parent if is_policy_name(path.name) else path)
    files = [_STANDARD_INPUT] if is_filter else policy_files(policies)
    for file in () if is_filter else files:
        if file.exists() and not file.is_file():
            raise InputError("is not a regular file; use - to format standard input", str(file))
    texts = _formatted(files)
    if is_filter and not check:
        write_atomically(STANDARD_OUTPUT, [texts[_STANDARD_INPUT][1].encode()])
        return
    # A file in another encoding, or with other line ends, differs in its bytes only.
    changed = {
        file: new.encode()
        for file, (old, new) in texts.items()
        if old != new or (not is_filter and file.read_bytes() != new.encode())
    }
    if not check:
        for file in changed:
            check_writable(file)
        with cleaning_up_on_signals():
            for file, content in changed.items():
                write_atomically(file, [content])
    verb = "Would reformat" if check else "Reformatted"
    unchanged = counted(len(files) - len(changed), "file")
    show(*(f"{verb} {file}" for file in changed), f"{unchanged} already formatted.")
    if check and changed:
        raise click.exceptions.Exit(exit_status.FAULT_FOUND)


def _formatted(files: list[Path]) -> dict[Path, tuple[str, str]]:
    """The old and the new text of each file. Exits after printing the syntax errors of all."""
    from trunkline.cli.policy.findings import diagnostic_lines
    from trunkline.policy.compiler import collector_paused
    from trunkline.policy.diagnostics import Diagnostic
    from trunkline.policy.formatter import document_text
    from trunkline.policy.limits import MAX_FILE_BYTES
    from trunkline.policy.parser import parse_document
    from trunkline.repository.files import text_or_fault

    texts, faults = {}, []
    with collector_paused():
        for file in files:
            source = text_or_fault(file, tell)
            if isinstance(source, Diagnostic):
                faults.append(source)
                continue
            document, errors = parse_document(*source)
            faults += errors
            if faults:
                continue
            old, new = source[0], document_text(document)
            if len(new.encode()) > MAX_FILE_BYTES:
                raise InputError("would be too large once formatted; split it", str(file))
            # The old text is about to be lost, so it is worth a second parse.
            if new != old and parse_document(new, document.file) != (document, []):
                message = "would read differently once formatted; put unusual names in quotes"
                raise InputError(message, str(file))
            texts[file] = old, new
    if faults:
        tell(
            *(line for fault in faults for line in diagnostic_lines(fault)), "Nothing was changed."
        )
        raise click.exceptions.Exit(exit_status.BAD_INPUT)
    return texts
