"""The extensions that a shader may ask for."""

# What these add is part of GLSL 3.30 already.
EXTENSIONS = (
    "GL_OES_standard_derivatives",
    "GL_OES_texture_3D",
    "GL_EXT_shader_texture_lod",
    "GL_ARB_shader_texture_lod",
    "GL_EXT_frag_depth",
    "GL_ARB_explicit_attrib_location",
    "GL_ARB_shader_bit_encoding",
    "GL_ARB_uniform_buffer_object",
    "GL_ARB_fragment_coord_conventions",
    "GL_ARB_draw_buffers",
    "GL_ARB_blend_func_extended",
    "GL_ARB_texture_rectangle",
    "GL_ARB_texture_multisample",
    "GL_EXT_texture_array",
    "GL_ARB_shading_language_include",
    "GL_GOOGLE_include_directive",
)
# Each of these became part of a later version. A driver that stops short of that version is asked for them instead.
LATER_EXTENSIONS = {
    "GL_ARB_gpu_shader5": 400,
    "GL_ARB_texture_gather": 400,
    "GL_ARB_separate_shader_objects": 410,
    "GL_ARB_shading_language_420pack": 420,
    "GL_ARB_shading_language_packing": 420,
    "GL_ARB_conservative_depth": 420,
    "GL_ARB_explicit_uniform_location": 430,
    "GL_ARB_arrays_of_arrays": 430,
    "GL_ARB_fragment_layer_viewport": 430,
    "GL_ARB_enhanced_layouts": 440,
    "GL_ARB_derivative_control": 450,
    "GL_EXT_shader_integer_mix": 450,
}
