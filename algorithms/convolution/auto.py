"""Choose a convolution from the shape and length of the sequences."""

from capdp.algorithms.convolution.concave import concave_convolve, first_bend
from capdp.algorithms.convolution.naive import naive_convolve
from capdp.algorithms.convolution.step_concave import infer_step, step_concave_convolve
from capdp.algorithms.results import Array, Counted

_SHORT = 100  # the vectorised loop adds about this many pairs while SMAWK settles one entry


def auto_convolve(a: Array, b: Array) -> Counted[Array]:
    if min(len(a), len(b)) > _SHORT:
        for other, structured in (a, b), (b, a):
            step = infer_step(structured)
            if first_bend(structured[::step]) is None:
                return (concave_convolve if step == 1 else step_concave_convolve)(other, structured)
    return naive_convolve(a, b)
