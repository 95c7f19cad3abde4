"""The microMVP platform: an overhead camera in, serial frames out. Lengths are metres.

The protocols and file formats are those of github.com/arc-l/microMVP.
"""

from importlib.util import find_spec

from drvg.errors import BadInput

if not (find_spec("cv2") and find_spec("serial")):
    raise BadInput("microMVP needs OpenCV and pyserial: pip install '.[micromvp]' in drvg's folder")
