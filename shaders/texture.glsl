// From a fragment to the colour of each texture layer, and from that to the surface's colour.

// Texture coordinates, and their change from one pixel to the next.
struct Footprint {
    vec2 uv;
    vec2 dx;
    vec2 dy;
};

// Where a coordinate wraps from 1 to 0 between two pixels, the true step is the short one.
vec2 across_seam(vec2 change) {
    return change - roundEven(change);
}

Footprint generated_footprint(Layer layer, vec3 position, vec3 normal) {
    vec3 point = (transforms.eye_to_mapping * vec4(position, 1.0)).xyz;
    vec3 eye = transforms.eye_to_mapping[3].xyz;
    vec3 outward = in_surface_axes(layer, unit(transforms.normal_to_mapping * normal));
    point = intermediate_point(layer, in_surface_axes(layer, point), outward, in_surface_axes(layer, eye));
    vec2 uv = intermediate_uv(layer, point);
    vec2 dx = dFdx(uv), dy = dFdy(uv);
    if (layer.mapping != MAPPING_PLANAR) {
        dx = across_seam(dx);
        dy = across_seam(dy);
    }
    if (layer.mapping == MAPPING_SPHERICAL) {
        dx *= pole_damping(point);
        dy *= pole_damping(point);
    }
    if (layer.mapping == MAPPING_SECTOR) {
        vec2 low = layer.sector.xy, size = layer.sector.zw - low;
        return Footprint((uv - low) / size, dx / size, dy / size);
    }
    return Footprint(uv, dx, dy);
}

vec2 uv_transform(Layer layer, vec2 uv, float w) {
    return vec2(dot(vec3(uv, w), layer.u_row), dot(vec3(uv, w), layer.v_row));
}

// The mesh's own texture coordinates.
Footprint mesh_footprint() {
    vec2 uv = surface.affine ? varyings.uv.xy / varyings.uv.z : varyings.uv.xy;
    return Footprint(uv, dFdx(uv), dFdy(uv));
}

// Where the fragment lies in one layer's texture.
Footprint layer_footprint(Layer layer, vec3 normal) {
    Footprint at = layer.mapping == MAPPING_UV ? mesh_footprint() : generated_footprint(layer, varyings.eye, normal);
    return Footprint(uv_transform(layer, at.uv, 1.0), uv_transform(layer, at.dx, 0.0), uv_transform(layer, at.dy, 0.0));
}

// Only coordinates with a seam need their own derivatives; for the others the driver's are faster.
vec4 layer_color(sampler2D image, bool has_seam, Footprint at) {
    return has_seam ? textureGrad(image, at.uv, at.dx, at.dy) : texture(image, at.uv);
}

// OpenGL's texture environments.
vec4 combine(int mode, vec4 color, vec4 texel) {
    if (mode == COMBINE_REPLACE) return texel;
    if (mode == COMBINE_DECAL) return vec4(mix(color.rgb, texel.rgb, texel.a), color.a);
    if (mode == COMBINE_ADD) return vec4(saturate(color.rgb + texel.rgb), color.a * texel.a);
    return color * texel;
}

// Where the mirrored view ray meets a panorama around the world.
Footprint environment_footprint(vec3 position, vec3 normal) {
    vec3 direction = lighting.eye_to_world * reflect(unit(position), normal);
    vec2 uv = sphere_uv(direction), damping = pole_damping(direction);
    return Footprint(uv, across_seam(dFdx(uv)) * damping, across_seam(dFdy(uv)) * damping);
}

// Blinn's bump mapping: lean the normal away from the rise of the height, along the surface's u and v.
vec3 bumped_normal(vec3 normal, vec3 position_dx, vec3 position_dy, Footprint at, vec4 texel, float strength) {
    vec3 first = cross(unit(position_dy), normal), second = cross(normal, unit(position_dx));
    first /= dot(position_dx, first);
    second /= dot(position_dy, second);
    vec3 along_u = unit(first * at.dx.x + second * at.dy.x);
    vec3 along_v = unit(first * at.dx.y + second * at.dy.y);
    vec2 slope = (texel.xy * 255.0 - 128.0) * (1.0 / 127.0) * strength;
    vec3 leaning = normal - along_u * slope.x - along_v * slope.y;
    return dot(leaning, leaning) > 0.0 ? unit(leaning) : normal;  // seen edge-on there is no frame
}
