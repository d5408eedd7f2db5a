"""The checked entry point to (max,+) convolution."""

from capdp.algorithms.convolution.auto import auto_convolve
from capdp.algorithms.convolution.concave import concave_convolve
from capdp.algorithms.convolution.naive import naive_convolve
from capdp.algorithms.convolution.step_concave import step_concave_convolve
from capdp.algorithms.inputs import Numbers, exact, on_one_scale, require_method
from capdp.algorithms.limits import require_int64
from capdp.algorithms.results import Array, Counted

METHODS = {
    "auto": auto_convolve,
    "naive": naive_convolve,
    "concave": concave_convolve,
    "step_concave": step_concave_convolve,
}


def counted_convolve(a: Numbers, b: Numbers, method: str = "auto") -> Counted[Array]:
    require_method(method, METHODS)
    first, second = on_one_scale(exact("a", a), exact("b", b))
    x, y = first.integers, second.integers
    if not x.size or not y.size:
        raise ValueError(f"{'b' if x.size else 'a'} is empty; a convolution needs an entry on each side")
    require_int64(max(int(x.max()) + int(y.max()), -int(x.min()) - int(y.min())), "a[i] + b[j]")
    result, ops = METHODS[method](x, y)
    return Counted(first.restore_all(result), ops)


def maxplus_convolve(a: Numbers, b: Numbers, method: str = "auto") -> Array:
    """Return c with c[i] = max over j of a[j] + b[i - j], of length len(a) + len(b) - 1.

    `naive` takes O(mn). `concave` and `step_concave` take O(m + n), and raise ValueError unless b has
    that shape. Raises OverflowError if a sum of two entries can pass 64 bits.
    """
    return counted_convolve(a, b, method).result
