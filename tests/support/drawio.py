"""Small draw.io files, laid out as draw.io saves them."""

import base64
import zlib
from urllib.parse import quote
from xml.sax.saxutils import quoteattr


def shape(key, label="", style="html=1;", parent="1", at=(0, 0), flags="", **properties):
    inner = (
        f'style="{style}" vertex="1" parent="{parent}" {flags}>'
        f'<mxGeometry x="{at[0]}" y="{at[1]}" width="80" height="40" as="geometry"/></mxCell>'
    )
    if not properties:
        return f'<mxCell id="{key}" value={quoteattr(label)} {inner}'
    data = " ".join(f"{name}={quoteattr(str(value))}" for name, value in properties.items())
    return f'<object id="{key}" label={quoteattr(label)} {data}><mxCell {inner}</object>'


def connector(start, end, style="", label=""):
    ends = f'source="{start}"' + (f' target="{end}"' if end else "")
    return (
        f'<mxCell id="{start}-{end}" value="{label}" style="{style}" edge="1" parent="1" {ends}/>'
    )


def page(*cells):
    layers = '<mxCell id="0"/><mxCell id="1" parent="0"/>'
    return f"<mxGraphModel><root>{layers}{''.join(cells)}</root></mxGraphModel>"


def packed(text):
    return base64.b64encode(zlib.compress(quote(text).encode(), wbits=-15)).decode()


def file(**pages):
    diagrams = "".join(f'<diagram name="{name}">{text}</diagram>' for name, text in pages.items())
    return f'<mxfile host="Electron">{diagrams}</mxfile>'


ENDS = shape("s", "s", "text;html=1;") + shape("t", "t")
PUMPS = page(
    ENDS,
    shape("room", "Pump room", "swimlane;", at=(100, 200)),
    shape("a", "<b>Pump</b>&nbsp;A<div>MTBF = 2000 h</div>", parent="room", at=(10, 20)),
    shape("b", "Pump %side%", parent="room", placeholders=1, side="B", MTBF="3000 h"),
    *(connector(*pair) for pair in ("sa", "sb", "at", "bt")),
)
