"""A TrueType font for the charts' labels, embedded as in ISO 32000-1, 9.7 (composite fonts) and 9.10.3 (ToUnicode)."""

import io
from pathlib import Path
from typing import Any

import pydyf
from fontTools import subset
from fontTools.ttLib import TTFont

_EM = 1000  # PDF's units for the measures of a glyph
_PER_BLOCK = 100  # the most that a block of a CMap may hold
_CMAP = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <ffff> endcodespacerange
{}
endcmap CMapName currentdict /CMap defineresource pop end end"""


def added(pdf: Any, item: Any) -> bytes:
    """Adds an object to the file, and gives the reference to it."""
    pdf.add_object(item)
    reference: bytes = item.reference
    return reference


class PdfFont:
    """Characters get their codes in the order of first use, from 1."""

    def __init__(self, file: Path) -> None:
        self._name = f"/CHARTS+{file.stem}"
        self._font = TTFont(file, recalcTimestamp=False, recalcBBoxes=False)
        self._glyphs: dict[int, str] = self._font.getBestCmap()
        self._scale: float = _EM / self._font["head"].unitsPerEm
        self._codes: dict[str, int] = {}

    def has(self, text: str) -> bool:
        return all(ord(character) in self._glyphs for character in text)

    def _advance(self, character: str) -> int:
        return round(float(self._font["hmtx"][self._glyphs[ord(character)]][0]) * self._scale)

    def width(self, text: str, size: float) -> float:
        return sum(map(self._advance, text)) * size / _EM

    def encoded(self, text: str) -> str:
        return "<" + "".join(f"{self._codes.setdefault(c, len(self._codes) + 1):04x}" for c in text) + ">"

    def _to_unicode(self) -> str:
        pairs = [f"<{code:04x}> <{c.encode('utf-16-be').hex()}>" for c, code in self._codes.items()]
        blocks = (pairs[start : start + _PER_BLOCK] for start in range(0, len(pairs), _PER_BLOCK))
        return _CMAP.format("\n".join("\n".join([f"{len(b)} beginbfchar", *b, "endbfchar"]) for b in blocks))

    def _descriptor(self, pdf: Any) -> bytes:
        """With the font's file, cut down to the characters that were encoded."""
        options = subset.Options(hinting=False, notdef_outline=True)
        for table in {"GSUB", "GPOS", "GDEF", "MATH", "kern", "FFTM"}.intersection(self._font.keys()):
            del self._font[table]  # the subsetter would parse them before it dropped them
        cutter = subset.Subsetter(options)
        cutter.populate(text="".join(self._codes))
        cutter.subset(self._font)
        self._font.save(file := io.BytesIO())
        head, lines, content = self._font["head"], self._font["hhea"], file.getvalue()
        corners = head.xMin, head.yMin, head.xMax, head.yMax
        entries = {
            "Type": "/FontDescriptor",
            "FontName": self._name,
            "Flags": 4,
            "FontBBox": pydyf.Array(round(value * self._scale) for value in corners),
            "ItalicAngle": 0,
            "Ascent": round(lines.ascent * self._scale),
            "Descent": round(lines.descent * self._scale),
            "CapHeight": round(lines.ascent * self._scale),
            "StemV": 80,  # required, but used only in place of a font that is not embedded
            "FontFile2": added(pdf, pydyf.Stream([content], {"Length1": len(content)}, compress=True)),
        }
        return added(pdf, pydyf.Dictionary(entries))

    def embed(self, pdf: Any) -> bytes:
        """The reference to the font. No more text can be encoded after this."""
        widths = pydyf.Array(map(self._advance, self._codes))
        descriptor = self._descriptor(pdf)
        numbers = [0, *(self._font.getGlyphID(self._glyphs[ord(c)]) for c in self._codes)]
        glyphs = {
            "Type": "/Font",
            "Subtype": "/CIDFontType2",
            "BaseFont": self._name,
            "CIDSystemInfo": "<< /Registry (Adobe) /Ordering (Identity) /Supplement 0 >>",
            "FontDescriptor": descriptor,
            "W": pydyf.Array([1, widths]),
            "CIDToGIDMap": added(pdf, pydyf.Stream([b"".join(n.to_bytes(2, "big") for n in numbers)])),
        }
        font = {
            "Type": "/Font",
            "Subtype": "/Type0",
            "BaseFont": self._name,
            "Encoding": "/Identity-H",
            "DescendantFonts": pydyf.Array([added(pdf, pydyf.Dictionary(glyphs))]),
            "ToUnicode": added(pdf, pydyf.Stream([self._to_unicode()], compress=True)),
        }
        return added(pdf, pydyf.Dictionary(font))
