"""Build and search the shards of a collection on a Ray cluster whose nodes share a file system.

shards = lyndex.ray.build(["tree"], "/shared/tree.shards", shards=16)
lyndex.ray.open(shards).count("RegexLexer")
"""

import importlib.util

if importlib.util.find_spec("ray") is None:
    raise ModuleNotFoundError("lyndex.ray needs Ray; install lyndex[ray]", name="ray")

from lyndex.ray._building import build
from lyndex.ray._shards import Shards, open

__all__ = ["Shards", "build", "open"]
