"""Time limits count from here, so that they cover the imports and the reading of the instance."""

from schedcert.numeric.compiling import clock

BEGAN = clock()
