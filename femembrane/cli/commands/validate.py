"""`femembrane validate`."""

from dataclasses import asdict

import typer

from femembrane.cli import options
from femembrane.cli.output import figure, progress, report, table


def validate(as_json: options.Json = False) -> None:
    """Check the solver against exact and published solutions.

    Errors and tolerances are relative. The exit status is 1 if any check fails.
    """
    from femembrane.lab.validate import validate as validation

    with progress("Checking"):
        checks = validation.validate()
    failed = sum(not check.passed for check in checks)
    rows = [
        (
            check.name,
            *(figure(value, ".9g") for value in (check.expected, check.found)),
            *(figure(value, ".0e") for value in (check.error, check.tolerance)),
            "pass" if check.passed else "FAIL",
        )
        for check in checks
    ]
    header = ("Check", "Expected", "Found", "Error", "Tolerance", "Verdict")
    verdict = (
        f"{failed} of {len(checks)} checks FAIL." if failed else f"All {len(checks)} checks pass."
    )
    data = {"passed": not failed, "checks": list(map(asdict, checks))}
    report(data, f"{table([header, *rows])}\n\n{verdict}", as_json=as_json)
    if failed:
        raise typer.Exit(1)
