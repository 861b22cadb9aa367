"""Seeded random solids, as sketch text."""

import math
from random import Random

Point = tuple[float, float]


def polar(radius: float, angle: float, height: float) -> Point:
    return round(radius * math.cos(angle), 3), round(height + radius * math.sin(angle), 3)


def side(random: Random, p: Point, q: Point) -> str:
    def beside(share: float, bulge: float) -> Point:
        dx, dy = q[0] - p[0], q[1] - p[1]
        return round(p[0] + share * dx + bulge * dy, 3), round(p[1] + share * dy - bulge * dx, 3)

    bulge = random.uniform(0.04, 0.1) * random.choice([-1, 1])
    forms = [
        f"line({p}, {q});",
        f"line({q}, {p});",
        f"arc(through: [{p}, {beside(0.5, bulge)}, {q}]);",
        f"arc(through: [{q}, {beside(0.5, bulge)}, {p}]);",
        f"parabola(start: {p}, shoulder: {beside(0.5, bulge)}, end: {q});",
        f"spline([{p}, {beside(0.3, bulge / 2)}, {beside(0.7, -bulge / 2)}, {q}]);",
    ]
    return random.choice(forms)


def outline(random: Random, height: float) -> str:
    """A loop between 5 and 14 from (0, height)."""
    count = random.randint(5, 8)
    corners = [
        polar(random.uniform(9, 12), math.tau * (i + random.uniform(0, 0.3)) / count, height) for i in range(count)
    ]
    match random.randrange(6):
        case 0:
            return f"fillet(polyline({corners}, closed: true), radius: 1.5);"
        case 1:
            return f"spline({corners}, closed: true);"
        case 2:
            return f"chamfer(rectangle(centre: (0, {height}), size: (20, 16)), length: 2);"
        case _:
            return "\n".join(side(random, corners[i - 1], corners[i]) for i in range(count))


def hole(random: Random, height: float) -> str:
    forms = [
        "",
        f"circle((0.5, {height + 1}), radius: 2);",
        f"ellipse(centre: (0, {height}), axis: (3, {height + 1}), side: (0, {height + 1.5}));",
        f"slot((-2, {height}), (2, {height + 0.5}), width: 2);",
        f"circle((0, {height}), radius: 4); circle((0, {height + 1}), radius: 2);",
    ]
    return random.choice(forms)


def on_axis(random: Random) -> str:
    """A loop with a side, or only a corner, on the x axis."""
    corners = [(10.0, 0.0), *(polar(random.uniform(8, 11), math.pi * i / 4, 0) for i in (1, 2, 3))]
    corners += random.choice([[(-10.0, 0.0)], [(-10.0, 0.0)], [(-10.0, 2.0)]])
    sides = [side(random, p, q) for p, q in zip(corners, corners[1:], strict=False)]
    return "\n".join([*sides, f"line({corners[-1]}, {corners[0]});"])


def solid(seed: int) -> str:
    random = Random(seed)
    head = f"units {random.choice(['mm', 'mm', 'cm', 'inch'])};\n"
    head += random.choice(["", "plane(xz);", "plane(origin: (5, -3, 8), normal: (1, 2, 2), x_axis: (2, -1, 0));"])
    if seed % 2 == 0:
        return f"{head}\n{outline(random, 0)}\n{hole(random, 0)}\nextrude({random.uniform(1, 30):.2f});"
    profile = on_axis(random) if seed % 6 == 1 else f"{outline(random, 20)}\n{hole(random, 20)}"
    axis = random.choice(["(0, 0), (1, 0)", "(1, 0), (0, 0)"])
    return f"{head}\n{profile}\nrevolve(about: centreline({axis}), by: {random.choice([360, 360, 180, 75, 290])}deg);"
