"""Planning again: the past as constraints of an ordinary instance, and a new plan close to the previous."""
