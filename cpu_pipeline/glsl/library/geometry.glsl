// Vectors and matrices.

float dot(vecN a, vecN b) { return __dot(a, b); }
float length(vecN v) { return __sqrt(__dot(v, v)); }
float distance(vecN a, vecN b) { return length(a - b); }
vecN normalize(vecN v) { return v * (1.0 / __sqrt(__dot(v, v))); }
vec3 cross(vec3 a, vec3 b) { return a.yzx * b.zxy - a.zxy * b.yzx; }
vecN faceforward(vecN normal, vecN incoming, vecN reference) {
    return __dot(reference, incoming) < 0.0 ? normal : -normal;
}
vecN reflect(vecN incoming, vecN normal) { return incoming - 2.0 * (__dot(normal, incoming) * normal); }

// Snell's law. Past the critical angle nothing gets through.
vecN refract(vecN incoming, vecN normal, float ratio) {
    float cosine = __dot(normal, incoming);
    float squared = 1.0 - ratio * (ratio * (1.0 - cosine * cosine));
    return squared < 0.0 ? vecN(0.0) : ratio * incoming - (ratio * cosine + __sqrt(squared)) * normal;
}

matCxR matrixCompMult(matCxR a, matCxR b) {
    matCxR product = a;
    each C: product[C] *= b[C];
    return product;
}

matCxR outerProduct(vecR column, vecC row) {
    matCxR product = matCxR(0.0);
    each C: product[C] = column * row[C];
    return product;
}

matRxC transpose(matCxR m) { return __transposed(m); }

float determinant(mat2 m) { return m[0].x * m[1].y - m[1].x * m[0].y; }
float determinant(mat3 m) { return dot(m[0], cross(m[1], m[2])); }

float determinant(mat4 m) {
    vec3 a = m[0].xyz, b = m[1].xyz, c = m[2].xyz, d = m[3].xyz;
    return dot(cross(a, b), c * m[3].w - d * m[2].w) + dot(cross(c, d), a * m[1].w - b * m[0].w);
}

mat2 inverse(mat2 m) { return mat2(m[1].y, -m[0].y, -m[1].x, m[0].x) / determinant(m); }
mat3 inverse(mat3 m) {
    return transpose(mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]))) / determinant(m);
}

// The cofactors, by way of the 2x2 minors of the first two columns and of the last two.
mat4 inverse(mat4 m) {
    vec3 a = m[0].xyz, b = m[1].xyz, c = m[2].xyz, d = m[3].xyz;
    vec3 ab = cross(a, b), cd = cross(c, d), ab_w = a * m[1].w - b * m[0].w, cd_w = c * m[3].w - d * m[2].w;
    mat4 rows = mat4(
        cross(b, cd_w) + cd * m[1].w, -dot(b, cd),
        cross(cd_w, a) - cd * m[0].w, dot(a, cd),
        cross(d, ab_w) + ab * m[3].w, -dot(d, ab),
        cross(ab_w, c) - ab * m[2].w, dot(c, ab)
    );
    return transpose(rows) / (dot(ab, cd_w) + dot(cd, ab_w));
}
