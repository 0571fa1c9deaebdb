"""The source folders become one package, so that nothing but `schedcert` is installed."""

from setuptools import find_packages, setup

LAYERS = ("numeric", "instances", "formats", "engine", "models", "heuristics", "verify")
FOLDERS = {"schedcert": "app", **{f"schedcert.{layer}": layer for layer in LAYERS}}

setup(
    package_dir=FOLDERS,
    packages=[
        name
        for package, folder in FOLDERS.items()
        for name in (package, *(f"{package}.{inner}" for inner in find_packages(folder)))
    ],
)
