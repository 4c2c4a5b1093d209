"""The styles of the Word files. A template that defines one of the same name keeps its own."""

from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn

TABLE = "Plan Table"
CELL = "Plan Cell"
BULLET = "Plan Bullet"
ASIDE = "Plan Aside"
ALERT = "Plan Alert"
LEAD = "Plan Lead"
PICTURE = "Plan Picture"

_NAVY = '<w:color w:val="17395C"/>'
_MUTED = '<w:color w:val="5B6876"/>'


def _spacing(before: int, after: int) -> str:
    return f'<w:spacing w:before="{20 * before}" w:after="{20 * after}"/>'


def _size(points: float) -> str:
    return f'<w:sz w:val="{round(2 * points)}"/>'


def _paragraph(layout: str, font: str = "") -> str:
    return f"<w:qFormat/><w:pPr>{layout}</w:pPr><w:rPr>{font}</w:rPr>"


def _heading(level: int, before: int, points: float) -> str:
    layout = f'<w:keepNext/>{_spacing(before, 6)}<w:outlineLvl w:val="{level - 1}"/>'
    return _paragraph(layout, f"<w:b/>{_NAVY}{_size(points)}")


def _shaded(row: str, fill: str) -> str:
    return (
        f'<w:tblStylePr w:type="{row}"><w:rPr><w:b/></w:rPr>'
        f'<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="{fill}"/></w:tcPr></w:tblStylePr>'
    )


_RULES = "".join(
    f'<w:{side} w:val="single" w:sz="4" w:space="0" w:color="C5CED7"/>'
    for side in ("top", "bottom", "insideH")
)
_MARGINS = "".join(
    f'<w:{side} w:w="{width}" w:type="dxa"/>'
    for side, width in (("top", 35), ("left", 80), ("bottom", 35), ("right", 80))
)
# A template's body text is often indented and justified, which these must not inherit.
_FLUSH = '<w:ind w:left="0" w:firstLine="0"/><w:jc w:val="left"/>'
_TIGHT = '<w:spacing w:before="0" w:after="0" w:line="240" w:lineRule="auto"/>'

_DEFINITIONS = {
    "Title": _paragraph(f"<w:keepNext/>{_spacing(0, 4)}", f"<w:b/>{_NAVY}{_size(20)}"),
    "Subtitle": _paragraph(f"<w:keepNext/>{_spacing(0, 10)}", f"{_MUTED}{_size(12)}"),
    "heading 1": _heading(1, 18, 13),
    "heading 2": _heading(2, 12, 11),
    "caption": _paragraph(f"<w:keepNext/>{_spacing(10, 4)}{_FLUSH}", f"<w:b/>{_size(9.5)}"),
    "footer": _paragraph(_TIGHT, f"{_MUTED}{_size(8)}"),
    CELL: _paragraph(f"{_TIGHT}{_FLUSH}", _size(8.5)),
    BULLET: _paragraph(f'{_spacing(0, 4)}<w:ind w:left="284" w:hanging="284"/>'),
    ASIDE: _paragraph(f"{_spacing(3, 6)}{_FLUSH}", f"{_MUTED}{_size(8.5)}"),
    PICTURE: _paragraph(f"{_TIGHT}{_FLUSH}"),
    ALERT: _paragraph(
        '<w:pBdr><w:left w:val="single" w:sz="24" w:space="6" w:color="B3261E"/></w:pBdr>'
        f'<w:shd w:val="clear" w:color="auto" w:fill="FDECEB"/>{_spacing(6, 8)}'
        '<w:ind w:left="170" w:firstLine="0"/>',
        "<w:b/>",
    ),
    LEAD: _paragraph(
        '<w:pBdr><w:left w:val="single" w:sz="24" w:space="6" w:color="2166AC"/></w:pBdr>'
        f'<w:shd w:val="clear" w:color="auto" w:fill="EAF1F8"/>{_spacing(4, 6)}'
        '<w:ind w:left="170" w:firstLine="0"/>',
        f"<w:b/>{_NAVY}{_size(11.5)}",
    ),
    TABLE: (
        f"<w:tblPr><w:tblBorders>{_RULES}</w:tblBorders><w:tblCellMar>{_MARGINS}</w:tblCellMar>"
        f"</w:tblPr>{_shaded('firstRow', 'E1E9F2')}{_shaded('lastRow', 'F3F6F9')}"
    ),
}


def ensure_styles(document: Document) -> dict[str, str]:
    """Add the missing styles. Gives each name's id, which Word changes with its own language."""
    styles = document.styles.element
    present = {(style.name_val or "").casefold(): style.styleId for style in styles.style_lst}
    taken = {style.get(qn("w:styleId")) for style in styles.style_lst}
    base = f'<w:basedOn w:val="{present["normal"]}"/>' if "normal" in present else ""
    ids = {}
    for name, definition in _DEFINITIONS.items():
        if name.casefold() in present:
            ids[name] = present[name.casefold()]
            continue
        ids[name] = name.title().replace(" ", "")
        while ids[name] in taken:
            ids[name] += "0"
        kind, parent = ("table", "") if name == TABLE else ("paragraph", base)
        custom = ' w:customStyle="1"' if name.startswith("Plan") else ""
        styles.append(
            parse_xml(
                f'<w:style {nsdecls("w")} w:type="{kind}"{custom} w:styleId="{ids[name]}">'
                f'<w:name w:val="{name}"/>{parent}{definition}</w:style>'
            )
        )
    return ids
