"""Fragment shaders that some driver would stumble over if it were given them as they are. Each draws grey 128."""

OLD = "void main() {{ gl_FragColor = vec4(vec3({}), 1.0); }}\n"
NEW = "out vec4 color;\nvoid main() {{ color = vec4(vec3({}), 1.0); }}\n"
TOY = "void mainImage(out vec4 color, vec2 pixel) {{ color = vec4({}); }}\n"
ES_100, ES_300 = (f"#version {version}\nprecision highp float;\n" for version in ("100", "300 es"))

# By a word of the warning that each gets.
REFUSED_ELSEWHERE = {
    "lone ;": "#version 330\nfloat half_of(float x) { return x * 0.5; };\n" + NEW.format("half_of(1.0)"),
    "'patch' is a keyword": ES_300 + "const float patch = 0.5;\n" + NEW.format("patch"),
    "'sample' is a keyword": ES_300 + "struct S { float sample; };\n" + NEW.format("S(0.5).sample"),
    "order 'smooth centroid in'": "#version 330\ncentroid smooth in vec2 uv;\n" + NEW.format("0.5 + 0.0 * uv.x"),
    "no precision": "#version 100\nfloat half_of(float x) { return x * 0.5; }\n" + OLD.format("half_of(1.0)"),
    "only at a constant": ES_300 + "uniform float u_time;\nfloat grey = u_time + 0.5;\n" + NEW.format("grey"),
    "has no gl_FragColor": ES_300 + OLD.format("0.5"),
    "has no texture2D": ES_300 + "uniform sampler2D map;\n" + NEW.format("0.5 * texture2D(map, vec2(0.0)).a"),
    "has no round": ES_100 + OLD.format("round(0.9) * 0.5"),
    "has no %": ES_100 + OLD.format("float(3 % 2) * 0.5"),
    "suffix f": ES_100 + OLD.format("0.5f"),
    "a constant as the index": ES_300
    + "uniform sampler2D maps[2];\nuniform int which;\n"
    + NEW.format("0.5 * texture(maps[which], vec2(0.0)).a"),
}
SOUND = {
    "a noise function": "float noise3(vec3 p) { return p.x; }\n" + TOY.format("noise3(vec3(0.5))"),
    "a later function": "float fma(float a, float b, float c) { return a * b; }\n" + TOY.format("fma(1.0, 0.5, 9.0)"),
    "a sampler's precision": ES_300
    + "precision highp sampler2D;\nuniform lowp sampler2D map;\n"
    + NEW.format("0.5 * texture(map, vec2(0.0)).a"),
    "smooth centroid": "#version 330\nsmooth centroid in vec2 uv;\n" + NEW.format("0.5 + 0.0 * uv.x"),
    "an inverse that is constant": "const mat2 m = inverse(mat2(2.0));\nconst float g = m[0].x;\n" + TOY.format("g"),
    "an empty argument": "#define GREY(more) 0.5 more\n" + TOY.format("GREY()"),
    "a macro with no space": "#define CLOSE)\n" + TOY.format("abs(0.5 CLOSE"),
    "prose that is skipped": '#if 0\nIt\'s "só" @ $5\n#endif\n' + TOY.format("0.5"),
    "packing": ES_300 + NEW.format("unpackHalf2x16(packHalf2x16(vec2(gl_FragCoord.z))).y"),
    "unset variables": """#define DECLARE(name) float name;
struct Hit { vec3 at; int count[2]; };
float total;
float nothing(out vec2 never) { if (total > 1.0) return 1.0; }
void mainImage(out vec4 color, vec2 pixel) {
    Hit hit; vec2 got, list[2]; mat2 turn;
    DECLARE(more)
    for (float step; step < 2.0; step++) { float fresh; fresh += 0.25; total += fresh; }
    color += total + nothing(got) + got.x + list[1].y + hit.at.z + float(hit.count[1]) + turn[0].x + more;
}
""",
}
GREY = REFUSED_ELSEWHERE | SOUND
