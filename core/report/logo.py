"""The logo of the printed report."""

import base64
import io
import warnings

from PIL import Image

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr

MOST_MB, MOST_PIXELS = 2, 5000  # the latter on a side


def logo_address(name: str, content: bytes) -> str:
    """Return a picture as a data URL, or raise what is wrong with it."""
    smaller = tr("Save a smaller copy: 600 pixels across are enough.")
    if len(content) > MOST_MB * 2**20:
        cause = tr("The logo is larger than {most} MB.", most=MOST_MB)
        raise InputError(Fault(name, "", cause, smaller))
    try:
        kind = _kind_of(content)
    except Image.DecompressionBombError:
        cause = tr("The logo has more than {most:,} pixels on a side.", most=MOST_PIXELS)
        raise InputError(Fault(name, "", cause, smaller)) from None
    except (OSError, ValueError, SyntaxError):  # Pillow raises each for a damaged file
        cause = tr("The logo is no PNG or JPEG picture, or is damaged.")
        raise InputError(Fault(name, "", cause, tr("Save it again as PNG or JPEG."))) from None
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _kind_of(content: bytes) -> str:
    with (
        warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning),
        Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as picture,
    ):
        if max(picture.size) > MOST_PIXELS:
            raise Image.DecompressionBombError
        picture.load()
        return "png" if picture.format == "PNG" else "jpeg"
