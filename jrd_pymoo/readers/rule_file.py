"""A reorder rule with its instance, as versioned JSON."""

from os import PathLike
from pathlib import Path
from typing import cast

from ..basics import checks
from ..basics.files import write_files
from ..basics.frozen import fields_of
from ..models.instance import build, stated_fields
from ..models.stochastic import StochasticInstance
from ..ordering.rule.steady import MOST_REVIEW_DAYS, ReorderRule, rule_from
from ..pickles import Fields
from .plan_file import instance_record, opened, plain, to_json

# A file has the lowest version that holds it. The second came with these fields.
FORMAT_VERSION, _WITH_TERMS = 1, 2
_TERMS = {"price_breaks", "freight_cost", "free_freight_value"}
_SIGNED = ("reorder_point", "level")
_BY_ITEM = (*_SIGNED, "item_fill_rates", "backorder_cost", "shortage_price", "_charged_share", "_usual_costs")


def save_rule(rule: ReorderRule, path: str | PathLike[str]) -> None:
    """Write a rule and its instance to one JSON file, atomically."""
    if not isinstance(rule, ReorderRule):
        raise TypeError(f"save_rule takes a ReorderRule, not {type(rule).__name__}")
    content: Fields = {
        "format_version": _WITH_TERMS if _TERMS & set(stated_fields(rule.instance)) else FORMAT_VERSION,
        "instance": instance_record(rule.instance),
        "rule": {name.lstrip("_"): plain(value) for name, value in fields_of(rule).items() if name != "instance"},
    }
    content |= {"catalogue": rule.instance.catalogue} if rule.instance.catalogue else {}
    write_files({Path(path): to_json(content)})


def load_rule(path: str | PathLike[str]) -> ReorderRule:
    """The rule in a file from `save_rule`. It orders just as the saved one did."""
    with opened(path, _WITH_TERMS, "rule", "give a file that save_rule wrote") as content:
        stored, catalogue = cast(Fields, content["rule"]), {"catalogue": content.get("catalogue")}
        instance = build(StochasticInstance, cast(Fields, content["instance"]) | catalogue)
        fields: Fields = {
            name: checks.column(name.lstrip("_"), stored[name.lstrip("_")], instance.names, signed=name in _SIGNED)
            for name in _BY_ITEM
        }
        return rule_from(
            fields
            | {
                "instance": instance,
                "review_days": checks.whole("review_days", stored["review_days"], 1, MOST_REVIEW_DAYS),
                "costs": {name: checks.number(name, cost) for name, cost in cast(Fields, stored["costs"]).items()},
                "order_interval_days": checks.number("order_interval_days", stored["order_interval_days"]),
                "_visit_costs": checks.column("visit_costs", stored["visit_costs"], instance.supplier_names),
                "_major_cost": checks.number("major_cost", stored["major_cost"]),
            }
        )
