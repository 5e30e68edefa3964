"""Chen's identity and the logarithm in compiled code, on the work arrays of ``_kernel``."""

import numpy as np
from numba import uint64

from roughtail._arguments import Array
from roughtail._compiled import compiled, lean_recursion
from roughtail.signatures._kernel import Index
from roughtail.signatures._lanes import add_product, load, splat, store, times


@lean_recursion
def climb(sig: Array, changes: Array, n: int, start: Index, work: Array) -> None:
    """Chen's identity for n steps of one series' lead-lag path: a move h along each axis in turn.

    Word u gives hʲ / j! to u followed by j letters, which is half the work of a general move.
    """
    order = len(start) - 2
    for t in range(n):
        power = splat(1.0)
        for j in range(1, order + 1):
            power = times(power, times(load(changes, t), splat(1 / j)))
            store(work, j, power)
        for axis in range(2):
            for k in range(order - 1, -1, -1):  # long words first, while the short are unchanged
                low, high = start[k], start[k + 1]
                first, stride = low, 1
                for j in range(1, order - k + 1):
                    first, stride = first * 2 + axis + 1, stride * 2
                    power, longer = load(work, j), first
                    for word in range(low, high):
                        store(sig, longer, add_product(load(sig, longer), load(sig, word), power))
                        longer += stride


@lean_recursion
def advance(sig: Array, moves: Array, n: int, d: int, order: int, work: Array, axes: Index) -> None:
    """Chen's identity for n straight moves, by Horner's rule. Move t begins at row ``t * d``.

    A word takes all n moves before the next word takes any, so its term stays in a register, and a
    signature too large for the cache is read once in n moves. A word needs only its prefixes, so
    the words are visited depth first. ``axes[j]`` is letter j of the current word, from 1.

    Horner's rule for level k has a bracket for each prefix. That of the prefix of length j, over
    k - j, is at row ``(j * order + k - 1) * n + t`` of ``work``.

    Row ``n * d + t`` of ``moves`` is the change of the empty word's term. For a whole signature
    that is 0. For the words that follow one first letter, it is that letter's move.
    """
    term = before = load(sig, 0)
    for k in range(order):
        term, share, outer = before, splat(1 / (k + 1)), splat(1 / (k + 2))
        for t in range(n):
            move = load(moves, n * d + t)
            store(work, k * n + t, times(add_product(term, outer, move), share))
            term = add_product(term, splat(1.0), move)
    store(sig, 0, term)
    word, depth = 0, 0
    while True:
        if depth < order - 1:
            word, depth = word * d + 1, depth + 1
            axes[depth] = 0
        else:
            # The top level is most of the work. Three words at once share the loads of a bracket.
            own, child, axis = (depth * order + depth) * n, word * d + 1, 0
            while d - axis == 3 or d - axis > 4:  # two pairs are faster than three and one
                a, b, c = load(sig, child), load(sig, child + 1), load(sig, child + 2)
                for t in range(n):
                    bracket, row = load(work, own + t), t * d + axis
                    a = add_product(a, bracket, load(moves, row))
                    b = add_product(b, bracket, load(moves, row + 1))
                    c = add_product(c, bracket, load(moves, row + 2))
                store(sig, child, a)
                store(sig, child + 1, b)
                store(sig, child + 2, c)
                child, axis = child + 3, axis + 3
            while axis + 2 <= d:
                a, b = load(sig, child), load(sig, child + 1)
                for t in range(n):
                    bracket, row = load(work, own + t), t * d + axis
                    a = add_product(a, bracket, load(moves, row))
                    b = add_product(b, bracket, load(moves, row + 1))
                store(sig, child, a)
                store(sig, child + 1, b)
                child, axis = child + 2, axis + 2
            if axis < d:
                a = load(sig, child)
                for t in range(n):
                    a = add_product(a, load(work, own + t), load(moves, t * d + axis))
                store(sig, child, a)
            while depth and axes[depth] == d - 1:
                word, depth = word // d - 1, depth - 1
            if not depth:
                return
            word += 1
            axes[depth] += 1
        axis, parent = axes[depth], (depth - 1) * order
        term = before = load(sig, word)
        for k in range(depth, order):
            term, share = before, splat(1 / (k + 1 - depth))
            for t in range(n):
                move = load(moves, t * d + axis)
                bracket = add_product(term, load(work, (parent + k) * n + t), move)
                store(work, (parent + order + k) * n + t, times(bracket, share))
                term = add_product(term, load(work, (parent + depth - 1) * n + t), move)
        store(sig, word, term)


@lean_recursion
def multiply(left: Array, right: Array, out: Array, start: Index, top: int, unit: bool) -> None:
    """Levels 1 to ``top`` of a tensor product. ``out`` may be either factor, or both.

    Level 0 of ``left`` is taken as 1 if ``unit``, and otherwise as 0.
    """
    for k in range(top, 0, -1):
        constant = load(right, 0)
        for word in range(start[k], start[k + 1]):
            so_far = load(right, word) if unit else splat(0.0)
            store(out, word, add_product(so_far, load(left, word), constant))
        for j in range(1, k):
            word = start[k]
            for prefix in range(start[j], start[j + 1]):
                factor = load(left, prefix)
                for suffix in range(start[k - j], start[k - j + 1]):
                    store(out, word, add_product(load(out, word), factor, load(right, suffix)))
                    word += 1


@lean_recursion
def take_logarithm(sig: Array, start: Index, work: Array) -> None:
    """log(1 + x) = x (1 - x (1/2 - x (1/3 - ...))), each bracket only to the level it needs."""
    order = len(start) - 2
    for n in range(order, 0, -1):
        store(work, 0, splat((1.0 if n % 2 else -1.0) / n))
        multiply(sig, work, work if n > 1 else sig, start, order - n + 1, np.bool_(False))


@compiled
def logarithm_of_rows(terms: Array, start: Index, work: Array) -> None:
    """``take_logarithm`` for a path in each row, without level 0. The vectors run along a row."""
    order = len(start) - 2
    for path in range(len(terms)):
        x = terms[path]
        for n in range(order, 0, -1):
            out, constant = work if n > 1 else x, (1.0 if n % 2 else -1.0) / n
            for k in range(order - n + 1, 0, -1):
                for word in range(start[k] - 1, start[k + 1] - 1):
                    out[uint64(word)] = constant * x[uint64(word)]
                for j in range(1, k):
                    word, suffix = start[k] - 1, start[k - j] - 1
                    size = start[k - j + 1] - start[k - j]
                    for prefix in range(start[j] - 1, start[j + 1] - 1):
                        factor = x[uint64(prefix)]
                        for i in range(size):
                            out[uint64(word + i)] += factor * work[uint64(suffix + i)]
                        word += size
