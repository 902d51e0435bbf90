"""Markdown tables, as the docs have them."""

from collections.abc import Iterable


def print_table(title: str, header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def error(estimate: float, truth: float) -> str:
    percent = round(100 * (estimate / truth - 1))
    return f"{percent:+}%".replace("-", "−") if percent else "0%"


def with_interval(value: float, lower: float, upper: float) -> str:
    digits = 1 if value >= 5 else 2
    return f"{value:.{digits}f} ({lower:.{digits}f} to {upper:.{digits}f})"
