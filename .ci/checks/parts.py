"""Random parts that are made of solids, each as source text and as a mesh that Manifold makes.

Sizes are small whole numbers, so flush faces and tangencies are common.
"""

import math
from random import Random
from typing import Any, NamedTuple

from manifold3d import CrossSection, Manifold

SEGMENTS = 512


class Shape(NamedTuple):
    text: str
    mesh: Any


def disc(radius: float) -> Any:
    return CrossSection.circle(radius, SEGMENTS)


def profile(random: Random, lowest: int) -> Shape:
    """An area that reaches no further down than `lowest`."""
    x, y, w, h, r = random.randint(0, 6), random.randint(0, 4), *(random.randint(1, 5) for _ in range(3))
    y += lowest
    middle = (x, y + r)
    match random.randrange(7):
        case 0 | 1:
            return Shape(f"rectangle({x, y}, {x + w + 2, y + h})", CrossSection.square((w + 2, h)).translate((x, y)))
        case 2:
            return Shape(f"circle({middle}, radius: {r})", disc(r).translate(middle))
        case 3:
            ends = disc(r).translate(middle) + disc(r).translate((x + w, y + r))
            return Shape(f"slot({middle}, {x + w, y + r}, width: {2 * r})", ends.hull())
        case 4:
            corners = [(x, y), (x + w, y), (x + r, y + h)]
            return Shape(f"polyline({corners}, closed: true)", CrossSection([corners]))
        case 5:
            return Shape(f"ellipse(centre: {middle}, radii: {w, r})", disc(1).scale((w, r)).translate(middle))
        case _:
            shares = [step / SEGMENTS for step in range(SEGMENTS, -1, -1)]
            arch = [(x + 2 * w * t, y + 4 * h * t * (1 - t)) for t in shares]
            text = f"[bezier({[(x, y), (x + w, y + 2 * h), (x + 2 * w, y)]}), line({x + 2 * w, y}, {x, y})]"
            return Shape(text, CrossSection([arch]))


def combined(random: Random, a: Shape, b: Shape) -> Shape:
    sign = random.choice("++++---&")
    return Shape(
        f"({a.text} {sign} {b.text})",
        a.mesh + b.mesh if sign == "+" else a.mesh - b.mesh if sign == "-" else a.mesh ^ b.mesh,
    )


def prism(random: Random) -> Shape:
    area, start, depth = profile(random, -2), random.randint(0, 3), random.randint(1, 6)
    return Shape(
        f"extrude({area.text}, from: {start}, to: {start + depth})", area.mesh.extrude(depth).translate((0, 0, start))
    )


def drilled(random: Random, solid: Shape) -> Shape:
    centre, radius, side = (
        (random.randint(1, 8), random.randint(0, 5)),
        random.choice([0.25, 0.5]),
        random.choice([1, -1]),
    )
    depth = random.choice([None, 2, 3])
    tool = Manifold.cylinder(depth or 30, radius, radius, SEGMENTS)
    text, widest = f", depth: {depth}" if depth else "", radius
    if mouth := random.choice(["", "counterbore", "countersink", "countersink"]):
        widest = radius + random.choice([0.25, 0.5, 1])
        if mouth == "counterbore":
            text, tool = (
                f"{text}, counterbore: ({2 * widest}, 1)",
                tool + Manifold.cylinder(1, widest, widest, SEGMENTS),
            )
        else:
            cone = Manifold.cylinder(widest - radius, widest, radius, SEGMENTS)
            text, tool = f"{text}, countersink: ({2 * widest}, 90deg)", tool + cone
    met = (solid.mesh ^ disc(widest - 1e-6).extrude(60).translate((*centre, -30))).bounding_box()
    start = met[5 if side > 0 else 2]
    cut = solid.mesh - tool.scale((1, 1, -side)).translate((*centre, start)) if math.isfinite(start) else solid.mesh
    return Shape(
        f"hole({solid.text}, at: {centre}, diameter: {2 * radius}{text}, reversed: {str(side < 0).lower()})", cut
    )


def moved(random: Random, solid: Shape) -> Shape:
    """Still along z, but maybe upside down."""
    text, mesh = random.choice(
        [
            (f"rotate({solid.text}, about: z_axis, by: 90deg)", solid.mesh.rotate((0, 0, 90)).translate((8, 0, 0))),
            (f"mirror({solid.text}, about: yz)", solid.mesh.mirror((1, 0, 0)).translate((8, 0, 0))),
            (f"rotate({solid.text}, about: y_axis, by: 180deg)", solid.mesh.rotate((0, 180, 0)).translate((8, 0, 0))),
        ]
    )
    return Shape(f"translate({text}, by: (8, 0, 5))", mesh.translate((0, 0, 5)))


def stack(random: Random) -> Shape:
    part = prism(random)
    for _ in range(random.randint(1, 5)):
        match random.randrange(6):
            case 0 | 1:
                part = drilled(random, part)
            case 2:
                part = combined(random, part, moved(random, prism(random)))
            case _:
                part = combined(random, part, prism(random))
    return part


def ring(random: Random) -> Shape:
    area, angle, start = (
        profile(random, random.choice([0, 1])),
        random.choice([360, 360, 360, 90, 180, 270]),
        random.choice([0, 0, 45, 90, 270]),
    )
    # Manifold turns about its y axis, and stands the result on z.
    upright = area.mesh.transform([[0, 1, 0], [1, 0, 0]]).revolve(SEGMENTS, angle).rotate((0, 0, start))
    text = f"rotate(revolve({area.text}, about: x_axis, by: {angle}deg), about: x_axis, by: {start}deg)"
    return Shape(text, upright.transform([[0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0]]))


def turned(random: Random) -> Shape:
    part = ring(random)
    for _ in range(random.randint(0, 2)):
        part = combined(random, part, ring(random))
    return part
