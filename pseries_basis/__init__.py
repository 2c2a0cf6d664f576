from . import _sage
