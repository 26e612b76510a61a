"""Marks each row's label as its header in a PDF's tags, which Typst cannot yet be asked to do.

Cells then find their headers by scope, in place of Typst's lists, which name only the columns'. Every change
keeps its length, so nothing in the file moves. A file laid out otherwise is left as it is.
"""

import re

_ELEMENT = re.compile(rb"^(\d+) 0 obj\n<</Type/StructElem/S/(T[RDH])/.*", re.MULTILINE)
_FIRST_KID = re.compile(rb"/K\[(\d+) 0 R")
_HEADERS = re.compile(rb"(?:/Scope/Column)?/Headers\[[^\]]*\]")
_ROW_SCOPE = b"/Scope/Row"


def with_row_headers(content: bytes) -> bytes:
    elements = list(_ELEMENT.finditer(content))
    firsts = {kid[1] for each in elements if each[2] == b"TR" and (kid := _FIRST_KID.search(each[0]))}
    marked = bytearray(content)
    for each in elements:
        if not (headers := _HEADERS.search(content, *each.span())):
            continue
        # A column's head is filled with color. A heading within the table is not, and counts as a row's.
        of_a_column = each[2] == b"TH" and b"/BackgroundColor" in each[0]
        if of_a_column:
            scope = b"/Scope/Column"
        elif each[1] in firsts and (each[2] == b"TH" or b"/ColSpan" not in each[0]):  # Notes span the table.
            scope = _ROW_SCOPE
            marked[slice(*each.span(2))] = b"TH"
        else:
            scope = b""
        marked[slice(*headers.span())] = scope.ljust(len(headers[0]))
    return bytes(marked) if len(marked) == len(content) else content
