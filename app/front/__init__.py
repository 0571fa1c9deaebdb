"""The trade-off among two or three objectives."""

from schedcert.front.call import front_of, pareto
from schedcert.front.found import GivenPoint, Point
from schedcert.front.result import Front, check_front_path

__all__ = ["Front", "GivenPoint", "Point", "check_front_path", "front_of", "pareto"]
