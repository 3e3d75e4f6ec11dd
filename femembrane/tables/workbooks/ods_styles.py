"""What the styles of an OpenDocument spreadsheet do to the meaning of a cell."""

import math
import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from femembrane.tables.workbooks.markup import attributes, elements, is_symbol_font, local
from femembrane.tables.workbooks.number_formats import Subformat

_CONDITION = re.compile(r"value\(\) *(<=|>=|!=|<|>|=) *([-+]?[\d.]+(?:[eE][-+]?\d+)?)")
# A chain of parents is short, unless it is a ring.
_MOST_PARENTS = 20


class Styles:
    """The number formats and the fonts of a workbook's styles, by their names."""

    def __init__(self, parts: Iterable[bytes]) -> None:
        self._styles: dict[str, dict[str, str]] = {}
        self._numbers: dict[str, Element] = {}
        for xml in filter(None, parts):
            for tag, element in elements(xml):
                if tag == "table-row":  # the styles stand before the sheets
                    break
                entry = attributes(element)
                if tag in ("number-style", "currency-style"):
                    self._numbers[entry["name"]] = element
                elif tag == "style" and entry.get("family") in ("table-cell", "text"):
                    for properties in element:
                        entry = attributes(properties) | entry
                    self._styles[entry["name"]] = entry

    def subformats(self, style: str) -> list[Subformat]:
        """Return how a style shows a number: under each of its conditions, and otherwise."""
        if (own := self._numbers.get(self._inherited(style, "data-style-name"))) is None:
            return []
        maps = (attributes(part) for part in own if local(part.tag) == "map")
        return [
            *(
                _subformat(self._numbers[entry["apply-style-name"]], (test[1], float(test[2])))
                for entry in maps
                if (test := _CONDITION.fullmatch(entry["condition"]))
                and entry["apply-style-name"] in self._numbers
            ),
            _subformat(own, None),
        ]

    def is_symbol(self, style: str, otherwise: bool = False) -> bool:
        """Say whether a style has the Symbol font. One with no font leaves it `otherwise`."""
        font = self._inherited(style, "font-name") or self._inherited(style, "font-family")
        return is_symbol_font(font) if font else otherwise

    def _inherited(self, style: str, key: str) -> str:
        for _ in range(_MOST_PARENTS):
            if not (entry := self._styles.get(style)) or key in entry:
                return entry[key] if entry else ""
            style = entry.get("parent-style-name", "")
        return ""


def _subformat(style: Element, condition: tuple[str, float] | None) -> Subformat:
    factor, unit = 1.0, ""
    for part in style:
        if local(part.tag) in ("number", "scientific-number"):
            factor, unit = float(attributes(part).get("display-factor", 1)), ""
        elif local(part.tag) in ("text", "currency-symbol"):
            unit += part.text or ""
    return Subformat(condition, -math.log10(factor), unit.strip(" \xa0)."))
