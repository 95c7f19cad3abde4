"""XML as a tree of elements, without namespaces and within the limits."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from drvg import limits
from drvg.errors import BadInput


def parse_tree(text: str) -> Element:
    """The root element.

    Raises:
        BadInput: The text is not XML, has a DTD, or is over a limit.
    """
    builder, parser = _Builder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_dtd
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.tree.data
    stripped = text.lstrip()  # Nothing may come before <?xml ...?>.
    try:
        parser.Parse(stripped, True)
    except expat.ExpatError as error:
        line = error.lineno + text.count("\n", 0, len(text) - len(stripped))
        raise BadInput(f"not valid XML: {expat.ErrorString(error.code)} at line {line}") from None
    return builder.tree.close()


class _Builder:
    def __init__(self) -> None:
        self.tree = TreeBuilder()
        self._depth = self._values = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._values += 1 + len(attributes)
        if self._depth > limits.NESTING:
            raise BadInput(f"the XML is nested more than {limits.NESTING} deep")
        limits.require_at_most(limits.VALUES, self._values, "elements and attributes in the XML")
        self.tree.start(tag.rpartition(":")[2], attributes)

    def end(self, tag: str) -> None:
        self._depth -= 1
        self.tree.end(tag.rpartition(":")[2])


def _refuse_dtd(_name: str, file: str | None, _public: str | None, has_body: bool) -> None:
    """Entities can multiply a file's size without end, or name other files."""
    if file or has_body:
        raise BadInput("the XML has a DTD, which may define entities: remove its <!DOCTYPE>")
