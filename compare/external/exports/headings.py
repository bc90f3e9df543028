"""What a column holds, by its heading: `mf.Bz (T)`, `Re[H.t], Amp/m`, `dL_uH`, `|Z|(Ohm)-data`."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from problem.units import ANGLE, FREQUENCY, LENGTH, conversion, read_unit

LABELS = ("output", "unit", "solver", "entry", "title", "verdict")
COORDINATES = ("x", "y", "z", "r")
SI_UNITS = {"B": "T", "H": "A/m", "M": "A/m", "J": "A/m^2", "Z": "ohm", "flux": "Wb", "V": "V"}
LONGEST_HEADING = 200

# Each word's meaning, as the fields of a `Heading` that it sets.
_WORDS: dict[str, dict[str, object]] = {
    r"values?|reading|result|signal|значение|значення": {"role": "value"},
    r"b|fluxdensity|induction|индукция|індукція": {"role": "B"},
    r"h|strength|intensity|напряж[её]нность|напруженість": {"role": "H"},
    r"m|magneti[sz]ation": {"role": "M"},
    r"je?|currentdensity": {"role": "J"},
    r"impedance|zs": {"role": "Z"},
    r"rs|resistance": {"role": "Z", "part": "real"},
    r"xs|reactance": {"role": "Z", "part": "imag"},
    r"ls?|inductance": {"role": "Z", "part": "inductance"},
    r"flux|φ": {"role": "flux"},
    r"v|voltage": {"role": "V"},
    r"f|freq|frequency|частота": {"role": "frequency"},
    r"distance|dist|length|arclength|расстояние|відстань": {"role": "distance"},
    r"positions?|pos|offset|coordinate|coord|points|координата|положение": {"role": "position"},
    **{axis: {"axis": axis} for axis in (*COORDINATES, "phi", "n", "t")},
    r"re|real|'": {"part": "real"},
    r"''|\"|im|imag|imaginary": {"part": "imag"},
    r"abs|mag|cmplxmag|magnitude|modulus|norm|amplitude|модуль|амплитуда": {"part": "modulus"},
    r"phase|arg|ang|angle|theta|θ|фаза": {"part": "phase"},
    r"uncertainty|unc|u|sigma|σ|std|stdev|sd|err|error|±|погрешность|похибка": {"part": "uncertainty"},
    r"d|δ|delta|change|leakage": {"is_change": True},
    r"magnetic|field|component|part|of|data|dev|deviation|standard|поле|поля|магнитн\w+|магнітн\w+": {},
}
_CYRILLIC_SYMBOLS = str.maketrans("внху", "bhxy")
_REWRITES = (
    *((f":{index}$", f" {axis}") for index, axis in enumerate("xyz")),  # ParaView's components
    (r"^(cln\d+x)$", "distance"),  # COMSOL's coordinate along a cut line
    (r"^([a-z]\w+\.)+(?=[a-z])|\(\w+, ?\w+\)", ""),  # mf.Bz; Matrix1.L(coil,coil)
    (r"(?<=\()([a-z]\w+\.)+(?=[a-z])", ""),
    (r"\|(.*)\|", r"abs \1"),
    (r"\b(flux|current|arc)[ _]?(density|length)", r"\1\2"),
    (r"(?<![^\W_])(norm|mag|abs|re|im|delta|d|δ)(?=([bhj][xyz]?|[zrxl]s?)(?![^\W_]))", r"\1 "),
    (r"(?<![^\W_])([bhjmвн])(?=([xyzrntху]|phi|norm|mag|abs)(?![^\W_]))", r"\1 "),
    (r"\b([xyz])(?=pos|coord)", r"\1 "),
)
_NUMBER = r"\d+(?:\.\d*)?(?:e[+-]?\d+)?"
_FREQUENCY = re.compile(rf"(?i)freq\w*\s*=\s*'?({_NUMBER})\s*([km]?hz)?|(?<![^\W_])({_NUMBER}) ?([km]?hz)(?![a-z])")
_INSTANT = re.compile(r"(?i)(?:phase='|(?<![a-z])wt ?=? ?)(0|90)(?![\d.])(?:deg|°)?")
_CONDITIONS = re.compile(r"\s*@.*|\s+-\s+\$?\w+='.*|-data$")
_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_FACTOR = re.compile(r"(?i)10\s*\^|\de[+-]?\d|[x×*·/]\s*10")


@dataclass(frozen=True)
class Heading:
    """`role` is a label, a coordinate, "value" or a key of `SI_UNITS`; it is empty if the name says nothing.

    `unit` is as written, and may be none that we know. `other_words` are those that were not understood.
    """

    text: str
    name: str = ""
    unit: str = ""
    role: str = ""
    axis: str = ""
    part: str = ""
    sign: float = 1.0
    is_change: bool = False
    frequency: float | None = None
    other_words: tuple[str, ...] = ()

    @property
    def is_understood(self) -> bool:
        return bool(self.role) and not self.other_words

    @property
    def holds_values(self) -> bool:
        return self.role == "value" or self.role in SI_UNITS


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    plain = unicodedata.normalize("NFKC", text[:LONGEST_HEADING]).replace("′", "'").replace("−", "-").strip()
    if plain.casefold() in LABELS:
        return Heading(text, plain, role=plain.casefold())
    frequency, instant = _FREQUENCY.search(plain), _INSTANT.search(plain)
    name, unit = _name_and_unit(_INSTANT.sub("", _FREQUENCY.sub("", _CONDITIONS.sub("", plain))).strip(" _,"))
    heading = _with_role(_by_words(Heading(text, name, plain if _FACTOR.search(name) else unit)))
    if name.startswith("-"):
        heading = replace(heading, sign=-1.0)
    if instant and instant[1] == "90" and not heading.part:
        # A quarter of a period on, exp(+jwt) leaves minus the imaginary part.
        heading = replace(heading, part="imag", sign=-heading.sign)
    if frequency:
        hertz = conversion(frequency[2] or frequency[4] or "Hz", "Hz")
        heading = replace(heading, frequency=float(frequency[1] or frequency[3]) * hertz)
    return heading


def _name_and_unit(text: str) -> tuple[str, str]:
    if bracketed := _BRACKETED.fullmatch(text):
        name, unit = bracketed[1], (bracketed[2] or bracketed[3] or "").strip()
        return (text, "") if _is_argument(name, unit) else (name.rstrip(" _,"), unit)
    cuts = [*re.finditer(r"[ _,/]+(in +)?", text)]
    for index, cut in enumerate(cuts):
        for end in (len(text), *(later.start() for later in reversed(cuts[index + 1 : index + 4]))):
            name, unit = text[: cut.start()], text[cut.end() : end]
            is_word = unit.lower() in ("at", "a", "in") and end < len(text)
            if name and not is_word and read_unit(unit) and not _is_argument(name, unit):
                return name + text[end:], unit
    return text, ""


def _is_argument(function: str, text: str) -> bool:
    """Whether `text` is a quantity, as in Re(H) or abs(mf.Bz), and no unit."""
    outer, inner = (_by_words(Heading(each, each)) for each in (function, text))
    is_quantity = (inner.role or inner.axis) and not inner.other_words and (text in ("H", "M") or not read_unit(text))
    return bool(outer.part and not outer.role and not outer.axis and is_quantity)


def _by_words(heading: Heading) -> Heading:
    name = heading.name.casefold()
    for pattern, replacement in _REWRITES:
        name = re.sub(pattern, replacement, name)
    fields: dict[str, object] = {}
    others = []
    for word in re.findall(r"[^\W\d_]+|\d+|''?|[\"±+*/^]", name):
        symbol = word.translate(_CYRILLIC_SYMBOLS) if len(word) == 1 else word
        meaning = next((meant for pattern, meant in _WORDS.items() if re.fullmatch(pattern, symbol)), None)
        if meaning is None or any(fields.get(key, value) not in (value, "value") for key, value in meaning.items()):
            others.append(word)
        else:
            fields |= meaning
    return replace(heading, **fields, other_words=tuple(others))  # type: ignore[arg-type]


def _with_role(heading: Heading) -> Heading:
    """A lone x, z or r is a coordinate, a component or a part of an impedance: its unit says which."""
    powers = unit.powers if (unit := read_unit(heading.unit)) else None
    role, axis, part = heading.role, heading.axis, heading.part
    if powers == LENGTH and part != "uncertainty" and role != "value":
        plain = role if role == "distance" else "position"
        return replace(heading, role=axis if axis in COORDINATES else plain, axis="", part="")
    if role in ("", "position") and axis in COORDINATES and not (powers or part or heading.is_change):
        return replace(heading, role=axis, axis="")
    is_ohmic = powers == read_unit("ohm").powers  # type: ignore[union-attr]
    if role in ("", "Z") and axis in ("z", "r", "x") and (is_ohmic or (axis == "z" and powers in (None, ANGLE))):
        return replace(heading, role="Z", axis="", part=part or {"r": "real", "x": "imag"}.get(axis, ""))
    if not role and powers == FREQUENCY:
        return replace(heading, role="frequency")
    if not role and (part or axis) and not heading.other_words:
        return replace(heading, role="value")
    return heading
