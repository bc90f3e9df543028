"""STL files, binary and text."""

import codecs
import re

import numpy as np

from problem.errors import InputError
from problem.files import marked_encoding
from problem.imported.triangles import Triangles, require_few
from problem.schema import Array

ROUNDING = 1e-5  # some programs write six digits
_HEADER = 84
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
_FACET = re.compile(r"outer\s+loop" + r"\s+vertex\s+(\S+)\s+(\S+)\s+(\S+)" * 3 + r"\s+endloop")


def read_stl(content: bytes) -> Triangles:
    """The stored normals are not used: the way out of a closed surface follows from its shape."""
    announced = int.from_bytes(content[_HEADER - 4 : _HEADER], "little")
    size = _HEADER + announced * _RECORD.itemsize
    # A binary file's title may begin with "solid" too, so its length decides.
    if len(content) >= size and not content[size:].strip(b"\0\r\n "):
        require_few(announced)
        return Triangles(_as_typed(np.frombuffer(content, _RECORD, announced, _HEADER)["corners"]), ROUNDING)
    text = content.decode(marked_encoding(content), errors="replace").lower()
    if "\0" not in text and text.lstrip().startswith("solid"):
        return Triangles(_from_text(text), ROUNDING)
    if len(content) < _HEADER or b"\0" not in content or content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise InputError("is not an STL file")
    raise InputError(
        f"is cut short, or is not an STL file: its {announced:,} triangles need {size:,} bytes, not {len(content):,}"
    )


def _as_typed(single: Array) -> Array:
    """The shortest decimals that round to these numbers, so that a face drawn at 0.1 touches a body at 0.1."""
    patterns, places = np.unique(single.view("<u4"), return_inverse=True)
    with np.errstate(invalid="ignore"):
        return patterns.view("<f4").astype(str).astype(float)[places].reshape(single.shape)


def _from_text(text: str) -> Array:
    if "endsolid" not in text[max(text.rfind("endloop"), text.rfind("vertex"), 0) :].replace(" ", ""):
        raise InputError("is cut short: it does not end with endsolid")
    require_few(text.count("endloop"))
    body = re.sub(r"(?m)^[ \t]*(?:end ?)?solid[^\r\n]*", "", text)  # a solid's name may hold any word
    facets = _FACET.findall(body)
    if not 3 * len(facets) == body.count("vertex") == 3 * body.count("endloop"):
        raise InputError("is damaged: each facet needs three vertices of three numbers")
    try:
        return np.array(facets, dtype=float).reshape(-1, 3, 3)
    except ValueError as error:
        raise InputError(f"is damaged: {str(error)[:80]}") from None
