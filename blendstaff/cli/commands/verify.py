"""`blendstaff verify`."""

import json
import os
import textwrap
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from blendstaff.cli.arguments import build_parser
from blendstaff.cli.commands.derive import document_format
from blendstaff.cli.executors import executor_for
from blendstaff.cli.terminal import deliver, print_json, print_table, progress_bar, say
from blendstaff.io.files import printable
from blendstaff.io.outputs import check_writable, write_whole
from blendstaff.reports import verdicts
from blendstaff.reports.errata import errata_markdown
from proofs_check.claims import Verdict
from proofs_check.findings import Finding
from proofs_check.ladder import RULE
from proofs_check.paper import CLAIMS
from proofs_check.readable import proofs
from proofs_check.verification import replay, verify
from symbolic.errors import InputError

_JOBS_FOR_ALL_CLAIMS = 4  # each process checks the lemmas again, so more gain little


def _note_unused(arguments: Namespace, task: str, used: str) -> None:
    """Name each argument that was given, though the `task` takes only those that are `used`."""
    defaults = vars(build_parser().parse_args(["verify"]))
    for name, default in defaults.items():
        if name not in used.split() and getattr(arguments, name) != default:
            flag = "ID" if name == "ids" else f"--{name}"
            say(f"note: {flag} was not used: it does not apply to {task}")


def _replay(arguments: Namespace) -> int:
    if len(arguments.ids) != 1:
        raise InputError("--replay needs exactly one ID")
    try:
        example = json.loads(arguments.replay)
    except (ValueError, RecursionError):
        raise InputError("--replay needs a counterexample in JSON, as verify prints it") from None
    (id,) = arguments.ids
    broken = replay(id, example)
    if arguments.json:
        print_json({"id": id, "counterexample": example, "refutes": broken})
    else:
        print(
            f"{id}: in mpmath, this example {'refutes' if broken else 'does not refute'} the claim"
        )
    return int(broken != (CLAIMS[id].expected is Verdict.REFUTED))


def _as_json(finding: Finding) -> dict[str, Any]:
    return asdict(finding) | {
        "ladders": [asdict(ladder) | {"tight": ladder.tight} for ladder in finding.ladders],
        "replay": verdicts.replay_command(finding.id, finding.counterexample),
    }


def _print_text(findings: list[Finding]) -> None:
    for finding in findings:
        print(f"{finding.id}: {finding.verdict}{'' if finding.as_expected else ' !'}")
        print(textwrap.indent(textwrap.fill(printable(verdicts.evidence(finding)), 96), "    "))
    for finding in findings:
        if command := verdicts.replay_command(finding.id, finding.counterexample):
            print(f"\n{finding.source}: {finding.statement}\n  {command}")
    if any(finding.ladders for finding in findings):
        print(f"\n{textwrap.fill(RULE, 100)}")
    print(f"\n{verdicts.summary(findings)}")


def run(arguments: Namespace) -> int:
    if arguments.list:
        _note_unused(arguments, "--list", used="list")
        rows = ([c.id, c.source, c.expected, c.statement] for c in CLAIMS.values())
        print_table(["claim", "source", "expected", "statement"], rows, left=4)
        return 0
    if arguments.replay is not None:
        _note_unused(arguments, "--replay", used="replay ids json")
        return _replay(arguments)
    if arguments.format == "proof" or arguments.proofs:
        used = "proofs ids format" if arguments.format == "proof" else "proofs ids"
        _note_unused(arguments, "the proofs", used)
        document = proofs(arguments.ids)
        deliver(arguments.proofs, document.render(document_format(arguments.proofs)))
        return 0
    if arguments.report:
        check_writable(arguments.report)
    jobs = 1 if arguments.ids else min(os.cpu_count() or 1, _JOBS_FOR_ALL_CLAIMS)
    with executor_for(arguments, jobs) as executor, progress_bar("verifying") as progress:
        findings = verify(
            arguments.ids,
            examples=arguments.examples,
            seed=arguments.seed,
            noise=arguments.noise,
            spread=arguments.spread,
            executor=executor,
            progress=progress,
        )
    if arguments.report:
        write_whole(arguments.report, verdicts.verdicts_html(findings))
    if arguments.json:
        if arguments.format != "text":
            say("note: --format was not used: it does not apply to --json")
        print_json({"claims": list(map(_as_json, findings)), "rule": RULE})
    elif arguments.format == "text":
        _print_text(findings)
    else:
        page = verdicts.verdicts_markdown if arguments.format == "md" else errata_markdown
        print(page(findings), end="")
    return int(not all(finding.as_expected for finding in findings))
