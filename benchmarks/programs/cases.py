"""Calls of libraries, and small programs of our own. The bounds are model-labelled, from docs and textbook analysis."""

import bisect
import collections
import copy
import csv
import difflib
import graphlib
import heapq
import io
import json
import re
import shlex
import sqlite3
import textwrap
import zlib

import numpy as np


def integers(n, rng):
    return rng.permutation(n).tolist()


def floats(n, rng):
    return rng.random(n).tolist()


def array(n, rng):
    return rng.random(n)


def words(n, rng):
    return [f"w{number}" for number in rng.integers(0, 10**6, n)]


def prose(n, rng):
    return " ".join(words(n, rng))


def records(n):
    return [{"id": number, "tags": ["a", "b"], "score": number / 3} for number in range(n)]


def just(n):
    return n


# Accidental quadratics, most of them beneath a linear part that is far larger at small sizes.


def unique_words(items):
    seen = []
    for item in items:
        if (word := re.sub(r"\W", "", item).lower()) not in seen:
            seen.append(word)
    return len(seen)


def newest_first(rows):
    lines = []
    for row in rows:
        lines.insert(0, json.dumps(row))
    return len(lines)


def joined_bytes(rows):
    output = b""
    for row in rows:
        output += json.dumps(row).encode()
    return len(output)


def tokens(text):
    count = 0
    while text:
        text = text[re.match(r"\w+ ?", text).end() :]
        count += 1
    return count


def flattened(rows):
    return len(sum([row["tags"] for row in rows], []))  # noqa: RUF017


def appended_array(numbers):
    result = np.empty(0)
    for number in numbers:
        result = np.append(result, number)
    return len(result)


def oldest_out(keys):
    table = dict.fromkeys(keys)
    while table:
        del table[next(iter(table))]
    return 0


def _position(rows, wanted):
    for index, row in enumerate(rows):
        if row["id"] == wanted:
            return index
    return None


def rare_look_ups(rows):
    total = 0
    for row in rows:
        total += len(copy.deepcopy(row))
        if row["id"] % 16 == 0:
            total += _position(rows, row["id"])
    return total


def running_maxima(numbers):
    return len([max(numbers[: end + 1]) for end in range(len(numbers))])


def trailing_spaces(text):
    return len(re.sub(r"\s+$", "", text))


def wrap_one_word(text):
    return len(textwrap.wrap(text, 4))


def unquote_cookie(text):
    from tornado.httputil import parse_cookie

    return len(parse_cookie(text))


def encode_label(text):
    import idna

    try:
        return len(idna.encode(text))
    except idna.IDNAError:
        return 0


# Parts that climb for a while and then level off.


def _insertion_sort(items):
    for end in range(1, len(items)):
        while end and items[end - 1] > items[end]:
            items[end - 1], items[end] = items[end], items[end - 1]
            end -= 1
    return items


def sort_in_blocks(items):
    return len(list(heapq.merge(*(_insertion_sort(items[i : i + 256]) for i in range(0, len(items), 256)))))


def sorted_list(items):
    from sortedcontainers import SortedList

    kept = SortedList()
    for item in items:
        kept.add(item)
    return len(kept)


def recent_duplicates(items):
    recent = collections.deque(maxlen=1000)
    for item in items:
        if item not in recent:
            recent.append(item)
    return len(recent)


def flushed_buffer(rows):
    buffer, written = b"", 0
    for row in rows:
        buffer += json.dumps(row).encode()
        if len(buffer) > 2**16:
            buffer, written = b"", written + len(buffer)
    return written


def bounded_queue(items):
    queue = []
    for item in items:
        queue.append(str(item))
        if len(queue) > 4000:
            queue.pop(0)
    return len(queue)


def small_by_pairs(items):
    if len(items) < 300:
        return sum(a == b for index, a in enumerate(items) for b in items[:index])
    return len(items) - len(set(items))


# Documented bounds.


def heap_sort(items):
    heapq.heapify(items)
    return [heapq.heappop(items) for _ in range(len(items))][-1]


def insort_all(items):
    kept = []
    for item in items:
        bisect.insort(kept, item)
    return len(kept)


def read_csv(text):
    return sum(len(row) for row in csv.reader(io.StringIO(text)))


def topological(graph):
    return len(list(graphlib.TopologicalSorter(graph).static_order()))


def layered(n, rng):
    return ({node: rng.integers(0, node, 3).tolist() for node in range(1, n)},)


def edit_distance(a, b):
    row = list(range(len(b) + 1))
    for index, x in enumerate(a, 1):
        above, row = row, [index]
        for column, y in enumerate(b):
            row.append(min(above[column] + (x != y), above[column + 1] + 1, row[-1] + 1))
    return row[-1]


def two_texts(n, m, rng):
    return "".join(rng.choice(list("acgt"), n)), "".join(rng.choice(list("acgt"), m))


def shortest_paths(graph):
    import networkx as nx

    return len(nx.single_source_dijkstra_path_length(graph, 0))


def sparse_graph(n, rng):
    import networkx as nx

    graph = nx.cycle_graph(n)
    graph.add_edges_from(rng.integers(0, n, (2 * n, 2)).tolist())
    return (graph,)


def nearest(points):
    from scipy.spatial import KDTree

    return KDTree(points).query(points, k=2)[0][0, 1]


def hull(points):
    from scipy.spatial import ConvexHull

    return ConvexHull(points).volume


def plane(n, rng):
    return rng.random((n, 2))


def square(n, rng):
    return rng.random((n, n))


def grouped(frame):
    return len(frame.groupby("key").x.sum())


def a_frame(n, rng):
    import pandas as pd

    return pd.DataFrame({"key": rng.integers(0, n, n), "x": rng.random(n)})


def load_yaml(text):
    import yaml

    return len(yaml.safe_load(text))


def indexed_table(n):
    connection = sqlite3.connect(":memory:")
    connection.execute("create table t (id integer primary key, x)")
    connection.executemany("insert into t values (?, ?)", ((i, i) for i in range(n)))
    return connection


def scan(connection):
    return connection.execute("select count(*) from t where x % 7 = 0").fetchone()[0]


def quickselect(items):
    rank = len(items) // 2
    while True:
        pivot = items[0]
        lower = [item for item in items if item < pivot]
        if len(lower) == rank:
            return pivot
        if len(lower) > rank:
            items = lower
        else:
            items, rank = [item for item in items if item > pivot], rank - len(lower) - 1


def sieve(n):
    is_prime = bytearray([1]) * (n + 1)
    for number in range(2, int(n**0.5) + 1):
        if is_prime[number]:
            for multiple in range(number * number, n + 1, number):
                is_prime[multiple] = 0
    return sum(is_prime) - 2


def triples(items):
    return sum(a + b == c for a in items for b in items for c in items)


def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def matching_blocks(a, b):
    return len(difflib.SequenceMatcher(None, a, b, autojunk=False).get_matching_blocks())


def _bug(function, generator, culprit, bound="n"):
    return function, generator, bound, None, None, [], culprit


# function, generator, bound, the release that breaks it, the one that mends it, other packages, the function at fault
BUGS = {
    "unique_words": _bug(unique_words, words, "unique_words"),
    "newest_first": _bug(newest_first, records, "newest_first"),
    "joined_bytes": _bug(joined_bytes, records, "joined_bytes"),
    "tokens": _bug(tokens, prose, "tokens"),
    "flattened": _bug(flattened, records, "flattened"),
    "appended_array": _bug(appended_array, floats, "append"),
    "oldest_out": _bug(oldest_out, integers, "oldest_out"),
    "rare_look_ups": _bug(rare_look_ups, records, "rare_look_ups"),
    "running_maxima": _bug(running_maxima, floats, "running_maxima"),
    "trailing_spaces": _bug(trailing_spaces, lambda n: " " * n + "x", "trailing_spaces"),
    "insort_all": _bug(insort_all, floats, "insort_all", "n * log(n)"),
    "textwrap": _bug(wrap_one_word, lambda n: "x" * n, "_handle_long_word"),
    "shlex": _bug(shlex.split, lambda n: "x" * n, "read_token"),
    "tornado": (
        unquote_cookie,
        lambda n: 'a="' + '\\"' * n + '"',
        "n",
        "tornado==6.4.1",
        "tornado==6.4.2",
        [],
        "_unquote_cookie",
    ),
    "idna": (encode_label, lambda n: "٠" * n, "n", "idna==3.6", None, [], "valid_contexto"),
}

# function, generator, a true bound, one that is too low by a power, packages
KNOWN = {
    "sort_in_blocks": (sort_in_blocks, floats, "n * log(n)", None, []),
    "sorted_list": (sorted_list, floats, "n * log(n)", None, ["sortedcontainers==2.4.0"]),
    "recent_duplicates": (recent_duplicates, integers, "n", None, []),
    "flushed_buffer": (flushed_buffer, records, "n", None, []),
    "bounded_queue": (bounded_queue, integers, "n", None, []),
    "small_by_pairs": (small_by_pairs, integers, "n", None, []),
    "sorted": (sorted, floats, "n * log(n)", "sqrt(n) * log(n)", []),
    "dict_get": (dict.get, lambda n: (dict.fromkeys(range(n), 1), n // 2), "1", None, []),
    "counter": (lambda items: len(collections.Counter(items)), words, "n", "sqrt(n)", []),
    "heap_sort": (heap_sort, floats, "n * log(n)", "sqrt(n)", []),
    "json": (lambda text: len(json.loads(text)), lambda n: json.dumps(records(n)), "n", "sqrt(n)", []),
    "deepcopy": (lambda rows: len(copy.deepcopy(rows)), records, "n", "sqrt(n)", []),
    "csv": (read_csv, lambda n: "a,1,2.5\n" * n, "n", "sqrt(n)", []),
    "zlib": (lambda text: len(zlib.compress(text.encode())), prose, "n", "sqrt(n)", []),
    "topological": (topological, layered, "n", "sqrt(n)", []),
    "edit_distance": (edit_distance, two_texts, "n * m", "n + m", []),
    "difflib": (matching_blocks, lambda n: ("ab" * n, "ba" * n), "n^2", "n", []),
    "dijkstra": (shortest_paths, sparse_graph, "n * log(n)", "sqrt(n)", ["networkx==3.6.1"]),
    "np_sort": (lambda numbers: np.sort(numbers)[0], array, "n * log(n)", "sqrt(n)", []),
    "np_median": (np.median, array, "n", "sqrt(n)", []),
    "fft": (lambda numbers: np.fft.rfft(numbers)[0].real, array, "n * log(n)", "sqrt(n)", []),
    "matmul": (lambda matrix: (matrix @ matrix)[0, 0], square, "n^3", "n^2", []),
    "kd_tree": (nearest, plane, "n * log(n)", "sqrt(n)", []),
    "hull": (hull, plane, "n * log(n)", "sqrt(n)", []),
    "groupby": (grouped, a_frame, "n * log(n)", "sqrt(n)", []),
    "yaml": (load_yaml, lambda n: "- {a: 1}\n" * n, "n", "sqrt(n)", []),
    "sqlite": (scan, indexed_table, "n", "log(n)", []),
    "quickselect": (quickselect, floats, "n", "sqrt(n)", []),
    "sieve": (sieve, just, "n * log(n)", "sqrt(n)", []),
    "triples": (triples, integers, "n^3", "n^2", []),
    "fibonacci": (fibonacci, just, "1.62^n", "n^3", []),
}
