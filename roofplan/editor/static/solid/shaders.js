export const VERTEX = `#version 300 es
uniform mat4 projection;
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
out vec3 place;
out vec3 facing;
out vec2 onModule;
const vec2 CORNERS[6] = vec2[](vec2(0, 0), vec2(1, 0), vec2(1, 1), vec2(0, 0), vec2(1, 1), vec2(0, 1));
void main() {
  place = position;
  facing = normal;
  onModule = CORNERS[gl_VertexID % 6];
  gl_Position = projection * vec4(position, 1);
}`;

export const DEPTH_ONLY = `#version 300 es
void main() {}`;

export const LIT = `#version 300 es
precision highp float;
uniform highp sampler2DShadow depthsFromSun;
uniform sampler2D picture;
uniform mat4 fromSun;
uniform mat3 toPicture;
uniform vec3 sun, eye, colour;
uniform float texel;
uniform bool shadeOnly, isModule, hasPicture;
in vec3 place;
in vec3 facing;
in vec2 onModule;
out vec4 result;

float sunlit(vec3 normal) {
  if (sun.z <= 0.0 || dot(normal, sun) <= 0.0) return 0.0;
  // Off the surface by a little more than the map can resolve, so that nothing shades itself.
  vec3 seen = (fromSun * vec4(place + 1.5 * texel * normal + 0.5 * texel * sun, 1)).xyz * 0.5 + 0.5;
  if (min(seen.x, seen.y) < 0.0 || max(seen.x, seen.y) > 1.0) return 1.0;
  return texture(depthsFromSun, vec3(seen.xy, min(seen.z, 0.9999)));
}

void main() {
  vec3 normal = dot(facing, eye - place) < 0.0 ? -facing : facing;
  float light = sunlit(normal);
  if (shadeOnly) {
    result = vec4(0.04, 0.04, 0.12, 1) * 0.58 * (1.0 - light);
    return;
  }
  vec3 surface = colour;
  vec2 pixel = (toPicture * vec3(place.xy, 1)).xy;
  vec3 pictured = texture(picture, pixel).rgb;
  if (hasPicture && min(pixel.x, pixel.y) >= 0.0 && max(pixel.x, pixel.y) <= 1.0) surface = pictured;
  vec2 fromFrame = min(onModule, 1.0 - onModule) / max(fwidth(onModule), 0.012);
  if (isModule) surface = mix(vec3(0.75, 0.8, 0.88), surface, clamp(min(fromFrame.x, fromFrame.y) + 0.25, 0.0, 1.0));
  float skylight = 0.5 + 0.1 * normal.z + 0.04 * normal.x;
  result = vec4(surface * (skylight + light * (0.22 + 0.24 * dot(normal, sun))), 1);
}`;
