"""Random sets and programs in isl's notation, which islpy reads too."""

import islpy

HUGE = 10**22 + 9


def affine(rng, names, size=2):
    terms = [f"{rng.randint(-size, size)}{x}" for x in names if rng.random() < 0.6]
    return " + ".join([*terms, str(rng.randint(-4, 4))])


def relation(rng, names, size=2, depth=0):
    left, kind = affine(rng, names, size), rng.random()
    modulus = rng.choice([2, 2, 3, 4, 9])
    if kind < 0.1:
        return f"({left}) mod {modulus} {rng.choice(['=', '=', '<=', '>='])} {rng.randint(0, 1)}"
    if kind < 0.2:
        left += f" + {rng.choice([1, -1, 2])}*floor(({affine(rng, names, size)})/{modulus})"
    elif kind < 0.23:
        left = f"{rng.choice(['min', 'max'])}({left}, {affine(rng, names)})"
    elif kind < 0.33 and depth < 2:
        own = [*names, f"e{depth}"]
        parts = " and ".join(relation(rng, own, size + 1, depth + 1) for _ in range(2))
        return f"{rng.choice(['', '', 'not '])}(exists e{depth} : {parts})"
    return f"{left} {rng.choice(['>=', '>=', '>=', '>', '<=', '<=', '<', '=', '!='])} 0"


def condition(rng, names, size=2, most=3):
    def conjunction():
        return " and ".join(relation(rng, names, size) for _ in range(rng.randint(1, most)))

    return " or ".join(f"({conjunction()})" for _ in range(rng.choice([1, 1, 2])))


def box(rng, variables):
    ends = ((rng.choice(["0", "-2", "M", "1"]), rng.choice(["N", "4", "N + 1"])) for _ in variables)
    return " and ".join(
        [*(f"{a} <= {x} <= {b}" for x, (a, b) in zip(variables, ends, strict=True)), "true"]
    )


def integer_set(rng, variables="ij", size=2):
    bounds = box(rng, variables) if rng.random() < 0.8 else "true"
    rules = condition(rng, [*variables, "N", "M"][: rng.choice([-1, -2, 9])], size)
    return f"[N, M] -> {{ [{', '.join(variables)}] : {bounds} and ({rules}) }}"


def program(rng):
    members, length = [], rng.randint(1, 3)
    for k in range(rng.randint(1, 4)):
        variables = "ij"[: rng.choice([0, 1, 1, 2, 2])]
        stride = rng.choice([1, 1, 1, 2, 10])

        def time(variables=variables, stride=stride):
            own = [f"{stride}{x} + {rng.randint(0, 2)}" for x in variables] * 2
            own += [str(rng.randint(0, 1)), affine(rng, [*variables, "M"])]
            return rng.choice([*own, f"floor(({affine(rng, variables)})/3)"])

        times = ", ".join(time() for _ in range(length))
        rules = condition(rng, [*variables, "N", "M"], most=1) if rng.random() < 0.5 else "true"
        point = f"S{k}[{', '.join(variables)}]"
        members.append(f"{point} -> [{times}] : {box(rng, variables)} and ({rules})")
    return f"[N, M] -> {{ {'; '.join(members)} }}"


def at(values):
    equations = " and ".join(f"{name} = {value}" for name, value in values.items())
    return islpy.Set(f"[{', '.join(values)}] -> {{ : {equations} }}")


def points(own):
    """Of an islpy set whose parameters are fixed."""
    found, kind = [], islpy.dim_type.set
    own.foreach_point(
        lambda p: found.append(
            tuple(p.get_coordinate_val(kind, k).to_python() for k in range(own.dim(kind)))
        )
    )
    return sorted(found)


def trace(text, values, tile=()):
    """The instances of a program by time, then in the order given."""
    head, members = text.split("{")
    found = []
    for k, member in enumerate(members.rstrip("} ").split(";")):
        own = islpy.Map(f"{head}{{ {member} }}").intersect_params(at(values))
        name, size = member.split("[")[0].strip(), own.dim(islpy.dim_type.in_)
        for point in points(own.wrap()):
            tiles = [time // side for time, side in zip(point[size:], tile, strict=False)]
            found.append((tiles, point[size:], k, point[:size], name))
    return [(name, point) for *_, point, name in sorted(found)]
