"""A second set of programs, written after the rule for parts. The bounds are model-labelled, as in the first set."""

import ast
import base64
import bisect
import collections
import configparser
import hashlib
import heapq
import html.parser
import ipaddress
import pickle
import random
import xml.etree.ElementTree as ET

import numpy as np


def integers(n, rng):
    return rng.permutation(n).tolist()


def array(n, rng):
    return rng.random(n)


def names(n, rng):
    return [f"name{number}" for number in rng.permutation(n)]


# Quadratic behaviour in releases of other people's libraries.


def wrap_text(text):
    from django.utils.text import wrap

    return len(wrap(text, 20))


def parse_url(text):
    import urllib3

    try:
        return urllib3.util.parse_url(text).port
    except urllib3.exceptions.LocationParseError:
        return 0


def add_headers(values):
    from tornado.httputil import HTTPHeaders

    headers = HTTPHeaders()
    for value in values:
        headers.add("X-Tag", value)
    return len(headers["X-Tag"])


def parse_ranges(header):
    from starlette.responses import FileResponse

    return len(FileResponse._parse_range_header(header, 10**9))


def ranges(n):
    return "bytes=" + ",".join(f"{4 * number}-{4 * number + 1}" for number in range(n))


# Accidental quadratics of our own.


def merged_settings(keys):
    settings = {}
    for key in keys:
        settings = {**settings, key: key.upper()}
    return len(settings)


def ranks(items):
    ordered = sorted(items)
    return sum(ordered.index(item) for item in items)


def breadth_first(graph):
    queue, seen = [0], {0}
    while queue:
        for neighbour in graph[queue.pop(0)]:
            if neighbour not in seen:
                seen.add(neighbour)
                queue.append(neighbour)
    return len(seen)


def tree(n):
    return ({node: [child for child in range(4 * node + 1, 4 * node + 5) if child < n] for node in range(n)},)


def line_numbers(text):
    return sum(text.count("\n", 0, start) for start, letter in enumerate(text) if letter == "=")


def middle_of_deque(items):
    queue = collections.deque(items)
    return sum(queue[index] for index in range(len(queue)))


# Parts that climb for a while and then level off.


def moving_window(items):
    window = []
    for item in items:
        window = [*window[-1500:], item]
    return len(window)


def batches(items):
    batch, total = [], 0
    for item in items:
        if item not in batch:
            batch.append(item)
        if len(batch) == 600:
            batch, total = [], total + 600
    return total


def leader_board(items):
    board = []
    for item in items:
        board = sorted([*board, item])[-400:]
    return board[0]


# Documented bounds.


class Tags(html.parser.HTMLParser):
    count = 0

    def handle_starttag(self, tag, attributes):
        self.count += 1


def count_tags(text):
    parser = Tags()
    parser.feed(text)
    return parser.count


def read_ini(text):
    parser = configparser.ConfigParser()
    parser.read_string(text)
    return len(parser)


def longest_increasing(items):
    tails = []
    for item in items:
        place = bisect.bisect_left(tails, item)
        tails[place : place + 1] = [item]
    return len(tails)


def shuffled(items):
    random.Random(0).shuffle(items)
    return items[0]


def collapse(networks):
    return len(list(ipaddress.collapse_addresses(networks)))


def _bug(function, generator, culprit, broken=None, mended=None, bound="n"):
    return function, generator, bound, broken, mended, [], culprit


BUGS = {
    "django_wrap": _bug(wrap_text, lambda n: "some words " * n, "_generator", "django==4.2.19", "django==4.2.20"),
    "urllib3": _bug(parse_url, lambda n: "http://" + "@" * n + "[", "parse_url", "urllib3==1.26.4", "urllib3==1.26.5"),
    "tornado_headers": _bug(add_headers, names, "add", "tornado==6.5.2", "tornado==6.5.3"),
    "starlette": _bug(parse_ranges, ranges, "_parse_range_header", "starlette==0.48.0", None, "n * log(n)"),
    "merged_settings": _bug(merged_settings, names, "merged_settings"),
    "ranks": _bug(ranks, integers, "ranks", bound="n * log(n)"),
    "breadth_first": _bug(breadth_first, tree, "breadth_first"),
    "line_numbers": _bug(line_numbers, lambda n: "key = 1\n" * n, "line_numbers"),
    "middle_of_deque": _bug(middle_of_deque, integers, "middle_of_deque"),
}

KNOWN = {
    "moving_window": (moving_window, integers, "n", None, []),
    "batches": (batches, integers, "n", None, []),
    "leader_board": (leader_board, integers, "n", None, []),
    "html": (count_tags, lambda n: "<p class='a'>text</p>" * n, "n", "sqrt(n)", []),
    "ini": (read_ini, lambda n: "".join(f"[s{i}]\na = 1\n" for i in range(n)), "n", "sqrt(n)", []),
    "xml": (lambda text: len(ET.fromstring(text)), lambda n: "<a>" + "<b c='d'/>" * n + "</a>", "n", "sqrt(n)", []),
    "ast": (lambda text: len(ast.parse(text).body), lambda n: "x = f(1)\n" * n, "n", "sqrt(n)", []),
    "pickle": (lambda items: len(pickle.dumps(items)), names, "n", "sqrt(n)", []),
    "sha256": (lambda data: hashlib.sha256(base64.b64encode(data)).hexdigest(), lambda n: b"x" * n, "n", "sqrt(n)", []),
    "smallest": (lambda items: heapq.nsmallest(10, items), integers, "n", "sqrt(n)", []),
    "increasing": (longest_increasing, integers, "n * log(n)", "sqrt(n)", []),
    "shuffle": (shuffled, integers, "n", "sqrt(n)", []),
    "np_unique": (lambda numbers: len(np.unique(numbers)), array, "n * log(n)", "sqrt(n)", []),
    "convolve": (lambda numbers: np.convolve(numbers, numbers)[0], array, "n^2", "n", []),
    "collapse": (collapse, lambda n: [ipaddress.ip_network(3 * i) for i in range(n)], "n * log(n)", "sqrt(n)", []),
}
