"""Seeded random fragment shaders, with branches, loops and calls that differ from pixel to pixel.

Every choice is made in integers, so that no rounding can send a driver down another branch.
"""

import random

SMOOTH = (
    "({0} + {1}) * 0.5",
    "{0} * {1}",
    "mix({0}, {1}, 0.3)",
    "min({0}, {1})",
    "abs({0} - {1})",
    "sin({0} * 3.0) * 0.5 + 0.5",
    "sqrt({0} * 0.9 + 0.1)",
    "smoothstep(-0.5, 1.5, {0})",
    "pow({0} * 0.5 + 0.5, 1.0 + {1})",
    "(mat2(0.5, 0.2, 0.1, 0.4) * vec2({0}, {1})).y",
    "normalize(vec3({0}, {1}, 1.0)).x",
    "atan({0} + 0.1, {1} + 0.5) / 1.6",
)
WHOLE = ("({0} + {1})", "({0} * {1})", "({0} ^ {1})", "({0} / (1 + {1}))", "({0} % (1 + {1}))", "({0} << ({1} & 3))")


class Writer:
    def __init__(self, seed):
        self.random, self.loops, self.can_call = random.Random(seed), 0, False

    def whole(self, depth=2):
        """From 0 to 63."""
        if not depth or self.random.random() < 0.3:
            return self.random.choice(["m", "n", "(p.x & 63)", "(p.y & 63)", str(self.random.randrange(9))])
        return f"({self.random.choice(WHOLE).format(self.whole(depth - 1), self.whole(depth - 1))} & 63)"

    def condition(self):
        test = f"({self.whole()} & 3) {self.random.choice(['<', '==', '!=', '>='])} {self.random.randrange(1, 3)}"
        return (
            test
            if self.random.random() < 0.7
            else f"({test} {self.random.choice(['&&', '||'])} (m = (m + 1) & 63) > 9)"
        )

    def variable(self):
        return self.random.choice(["a", "v.x", f"v[{self.whole(1)} % 3]", f"s.list[{self.whole(1)} % 6]"])

    def share(self, depth=2):
        """From 0 to 1."""
        roll = self.random.random()
        if not depth or roll < 0.2:
            return self.variable() if roll < 0.8 else f"float({self.whole(1)}) / 63.0"
        first, second = (f"({self.share(depth - 1)})" for _ in range(2))
        return (
            f"(({self.whole(1)} & 1) == 0 ? {first} : {second})"
            if roll < 0.3
            else self.random.choice(SMOOTH).format(first, second)
        )

    def block(self, depth, in_loop=False):
        return "{\n" + "\n".join(self.statement(depth, in_loop) for _ in range(self.random.randint(1, 3))) + "\n}"

    def statement(self, depth, in_loop):
        kinds = ["float", "float", "int", "return", *["jump"] * in_loop, *["call", "discard"] * self.can_call]
        kind = self.random.choice(kinds + ["if", "for", "while", "switch"] * depth)
        if kind in ("for", "while"):
            self.loops += 1
            name, body = f"i{self.loops}", self.block(depth - 1, True)
            if kind == "for":
                return f"for (int {name} = 0; {name} < (n & 3); {name}++) {body}"
            return f"int {name} = p.x & 3; do {body} while (--{name} > 0);"
        if kind == "if":
            return f"if ({self.condition()}) {self.block(depth - 1, in_loop)} else {self.block(depth - 1, in_loop)}"
        if kind == "switch":
            first, second, third = (self.block(depth - 1) for _ in range(3))
            return f"switch ({self.whole()} & 3) {{ case 0: {first} case 2: {second} break; default: {third} }}"
        return {
            "float": lambda: f"{self.variable()} = {self.share()};",
            "int": lambda: f"{self.random.choice('mn')} = {self.whole()};",
            "jump": lambda: f"if ({self.condition()}) {self.random.choice(['break', 'continue'])};",
            "return": lambda: f"if ({self.whole()} == 5) return v;",
            "call": lambda: "{ vec3 got = inner(a, n, s); v = (v + got) * 0.5; }",
            "discard": lambda: f"if ({self.whole()} == 7) discard;",
        }[kind]()

    def function(self, name):
        body = "\n".join(self.statement(2, False) for _ in range(3))
        self.can_call = True
        return f"vec3 {name}(inout float a, int n, inout S s) {{\nvec3 v = vec3(a, 0.2, 0.7);\n{body}\nreturn v;\n}}\n"


def random_shader(seed):
    writer = Writer(seed)
    return f"""#version 330 core
struct S {{ int unused; float list[6]; }};
ivec2 p;
int m = 3;
out vec4 color;
{writer.function("inner")}{writer.function("outer")}
void main() {{
    p = ivec2(gl_FragCoord.xy);
    float a = gl_FragCoord.x / 64.0;
    S s = S(0, float[6](0.1, 0.9, a, 0.4, gl_FragCoord.y / 64.0, 0.6));
    vec3 v = outer(a, (p.x + 3 * p.y) & 63, s);
    color = vec4(0.5 * v + 0.25 * vec3(a, s.list[2], s.list[3]) + float(m) / 256.0, 1.0);
}}
"""
