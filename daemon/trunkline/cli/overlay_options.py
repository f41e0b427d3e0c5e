"""The options of `overlay` that need parsing of their own."""

import click

_SLOWEST, _FASTEST = 1e-9, 1e6
_DEAREST = 1e9


def checked_rate(ctx: click.Context, param: click.Parameter, rate: float | None) -> float | None:
    if rate is not None and not _SLOWEST <= rate <= _FASTEST:
        raise click.BadParameter(f"give a rate per second from {_SLOWEST:.9f} to {_FASTEST:.0f}.")
    return rate


def parsed_costs(
    ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]
) -> dict[str, float]:
    from dataclasses import fields

    from trunkline.model.setup_costs import SetupCosts
    from trunkline.model.units import parse_number, quoted

    known = [field.name for field in fields(SetupCosts)]
    costs = {}
    for text in texts:
        name, _, number = (part.strip() for part in text.lower().partition("="))
        if name not in known or not number:
            raise click.BadParameter(
                f"{quoted(text)} is not like c_ip=0.4; the names are {', '.join(known)}."
            )
        try:
            costs[name] = parse_number(number)
        except ValueError as error:
            raise click.BadParameter(f"{name}: {error}.") from None
        if costs[name] > _DEAREST:
            raise click.BadParameter(f"{name} is over {_DEAREST:.0f}; scale all the costs down.")
    return costs
