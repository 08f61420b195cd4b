"""What the graphics card holds: framebuffers, and a program with its buffers for each draw call."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from vispy import gloo

from ....sim.numerics.arrays import Array
from ...shapes.base import FRAGMENT_PRELUDE, VERTEX_PRELUDE, Drawing

# vispy makes its OpenGL functions when it is imported, out of a type checker's sight.
gl: Any = gloo.gl
state: Any = gloo

_DEPTH_24 = 0x81A6  # vispy would give a framebuffer 16 bits, too few for a forest
_DEPTH_32 = "depth_component32_oes"  # vispy's name for a format of OpenGL 1.4


class _DepthTexture(gloo.Texture2D):
    """vispy can make this format, but its textures do not list it."""

    _inv_internalformats = {_DEPTH_32: 1}  # noqa: RUF012


class Target:
    """An off-screen framebuffer, made when it is first wanted."""

    def __init__(self, keeps_depth: bool = False) -> None:
        self._keeps_depth = keeps_depth  # in a texture, for a shader to read
        self._framebuffer: Any = None

    def sized(self, pixels: tuple[int, int]) -> Any:
        """vispy's framebuffer, at this size. A `with` block paints into it."""
        shape = (pixels[1], pixels[0])
        if self._keeps_depth:
            if self._framebuffer is None or self._framebuffer.shape != shape:
                self.delete()  # resizing would lose the depth's format
                depth = _DepthTexture(
                    shape=(*shape, 1), format="depth_component", internalformat=_DEPTH_32
                )
                self._framebuffer = gloo.FrameBuffer(gloo.Texture2D(shape=(*shape, 4)), depth)
        elif self._framebuffer is None:
            colour = gloo.Texture2D(shape=(*shape, 4), interpolation="linear")
            self._framebuffer = gloo.FrameBuffer(colour, gloo.RenderBuffer(shape, _DEPTH_24))
        elif self._framebuffer.shape != shape:
            self._framebuffer.resize(shape)
        return self._framebuffer

    @property
    def texture(self) -> gloo.Texture2D:
        return self._framebuffer.color_buffer

    @property
    def depths(self) -> gloo.Texture2D:
        return self._framebuffer.depth_buffer

    def delete(self) -> None:
        if (old := self._framebuffer) is not None:
            for part in (old.color_buffer, old.depth_buffer, old):
                part.delete()
        self._framebuffer = None


class Pass:
    """The shader program of one draw call, with its buffers."""

    def __init__(self, drawing: Drawing) -> None:
        vertex, fragment = VERTEX_PRELUDE + drawing.vertex, FRAGMENT_PRELUDE + drawing.fragment
        self._program = gloo.Program(vertex, fragment)
        self._declared = {name for _, _, name in self._program.variables}
        self._indices = gloo.IndexBuffer(np.zeros(3, np.uint32))
        self._buffers: dict[str, Any] = {}
        self._uploaded: dict[str, Array] = {}
        self._uniforms: dict[str, bytes] = {}

    def draw(self, drawing: Drawing, shared: Mapping[str, object]) -> None:
        """Upload whatever has changed, and draw. `shared` has the uniforms common to all calls."""
        program = self._program
        for name, array in drawing.attributes.items():
            if self._is_new(name, array):
                if name in self._buffers:
                    self._buffers[name].set_data(_native(array, np.float32))
                else:
                    program[name] = self._buffers[name] = gloo.VertexBuffer(
                        _native(array, np.float32)
                    )
        for name, array in drawing.textures.items():
            if self._is_new(name, array):
                if name in self._buffers:
                    self._buffers[name].set_data(array)
                else:
                    program[name] = self._buffers[name] = gloo.Texture2D(
                        array, interpolation="linear"
                    )
        if self._is_new("indices", drawing.indices):
            self._indices.set_data(_native(drawing.indices, np.uint32).ravel())
        for name, value in {**shared, **drawing.uniforms}.items():
            if name not in self._declared:
                continue
            packed = np.asarray(value, np.float32).tobytes()
            if self._uniforms.get(name) != packed:  # setting one costs far more than comparing it
                program[name], self._uniforms[name] = value, packed
        veil = drawing.kind == "veil"
        state.set_state(
            depth_test=True, depth_mask=not veil, blend=veil, cull_face=drawing.kind != "open"
        )
        program.draw("triangles", self._indices)

    def empty(self) -> None:
        """Shrink the vertex and index buffers to free memory. The program and textures stay."""
        for name, array in self._uploaded.items():
            buffer = self._indices if name == "indices" else self._buffers[name]
            if not isinstance(buffer, gloo.Texture2D):
                few = array.ravel()[:3] if name == "indices" else array[:1]
                buffer.set_data(_native(few, np.uint32 if name == "indices" else np.float32).copy())
        self._uploaded = {}

    def parts(self) -> list[Any]:
        """The OpenGL objects that must be deleted with it."""
        return [self._program, self._indices, *self._buffers.values()]

    def _is_new(self, name: str, array: Array) -> bool:
        new = self._uploaded.get(name) is not array
        self._uploaded[name] = array
        return new


def _native(array: Array, dtype: type) -> Array:
    # The view matters: vispy rejects the look-alike dtype of arrays from a cached numba kernel.
    return np.ascontiguousarray(array, dtype).view(dtype)
