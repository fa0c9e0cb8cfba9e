"""XML is read an element at a time, by a parser that expands no entity and fetches nothing."""

from collections.abc import Container, Iterator
from typing import IO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from quakesift_schemas.errors import InputError


def elements(stream: IO[bytes], label: str, names: Container[str]) -> Iterator[tuple[Element, list[Element]]]:
    """Yield each whole element that has one of the names, with its ancestors. Names lose their namespace."""
    ancestors: list[Element] = []
    try:
        for event, element in iterparse(stream, ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                ancestors.append(element)
                continue
            ancestors.pop()
            if element.tag in names:
                yield element, ancestors
                if ancestors:
                    ancestors[-1].remove(element)
    except DefusedXmlException as error:
        raise InputError(f"{label}: it defines XML entities, which are not read. Export it again.") from error
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"{label}: its XML is damaged or cut short ({error}).") from error
