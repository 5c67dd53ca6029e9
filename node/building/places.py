from pathlib import Path

ROOT = Path(__file__).parents[2]
HERE = ROOT / "node/building"
SITE = ROOT / "node/browser/site"
NPM_PACKAGES = ROOT / "node_modules"
WORK = ROOT / "build"
LIBRARIES = WORK / "libraries"
BYTECODE = WORK / "bytecode"
UNFINISHED = WORK / "app"
