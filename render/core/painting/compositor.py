"""What a viewport shows: a picture kept off screen, stretched to fit, with cards laid over it.

A card is a flat image, such as the legend, that is drawn on top of the picture.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from PIL.Image import Image
from vispy import gloo

from ....sim.numerics.arrays import Array
from ..annotations import Card
from ..camera import Projector
from .painter import Colour, Painter
from .passes import Target, state

_VERTEX = """
attribute vec2 a_place;
uniform vec4 u_box;  // a corner and the sides, in clip units
varying vec2 v_place;
void main() { v_place = a_place; gl_Position = vec4(u_box.xy + u_box.zw * a_place, 0.0, 1.0); }
"""
_FRAGMENT = """
uniform sampler2D u_picture;
varying vec2 v_place;
void main() { gl_FragColor = texture2D(u_picture, v_place); }
"""


class Compositor:
    """Paints a picture off screen, and shows it with cards such as the legend on top.

    Since the picture is kept, a card can change without the plant being painted again.
    """

    def __init__(self) -> None:
        self._painter = Painter()
        self._rough, self._full = Target(), Target()
        self._kept: Target | None = None
        self._textures: list[tuple[Image, gloo.Texture2D]] = []
        self._copy = gloo.Program(_VERTEX, _FRAGMENT)
        self._copy["a_place"] = np.array([[0, 0], [1, 0], [0, 1], [1, 1]], np.float32)

    def keep(
        self, projector: Projector, pixels: tuple[int, int], paper: Colour, rough: bool
    ) -> None:
        """Paint the picture that `show` will show, `pixels` in size, on the background `paper`."""
        self._kept = self._rough if rough else self._full
        self._painter.paint(projector, pixels, paper, rough, self._kept.sized(pixels))

    def keep_by_parts(
        self, projector: Projector, pixels: tuple[int, int], paper: Colour
    ) -> Iterator[None]:
        """Paint the full picture, yielding after each part. The rough one is shown meanwhile."""
        yield from self._painter.paint_parts(projector, pixels, paper, self._full.sized(pixels))
        self._kept = self._full

    def forget(self) -> None:
        """Drop the kept picture, so that `show` shows only the background and the cards."""
        self._kept = None

    def show(self, pixels: tuple[int, int], paper: Colour, cards: Sequence[Card]) -> None:
        """Fill the current framebuffer, of so many physical pixels."""
        with self._painter.commands():
            self._compose(pixels, paper, cards)

    def show_at_once(
        self, projector: Projector, pixels: tuple[int, int], paper: Colour, cards: Sequence[Card]
    ) -> None:
        """Paint a rough picture and the cards straight into the current framebuffer.

        On a software renderer, copying a kept picture takes as long as painting it.
        """
        self._painter.paint(projector, pixels, paper, rough=True)
        with self._painter.commands():
            self._draw_cards(cards, pixels)

    def read(self, pixels: tuple[int, int], paper: Colour, cards: Sequence[Card]) -> Array:
        """What `show` would show, as RGB bytes with the top row first."""
        target = Target()
        with self._painter.commands():
            with target.sized(pixels) as framebuffer:
                self._compose(pixels, paper, cards)
                image = framebuffer.read(alpha=False)
            target.delete()
        return image

    def release(self) -> None:
        """Free the GPU's memory now, while the context is current."""
        with self._painter.commands():
            for part in (self._rough, self._full, *(texture for _, texture in self._textures)):
                part.delete()
        self._painter.release()

    def _compose(self, pixels: tuple[int, int], paper: Colour, cards: Sequence[Card]) -> None:
        state.set_viewport(0, 0, *pixels)
        state.set_state(depth_test=False, blend=False, cull_face=False)
        if self._kept is None:
            state.clear(color=paper, depth=False, stencil=False)
        else:
            self._draw(self._kept.texture, (-1, -1, 2, 2))
        self._draw_cards(cards, pixels)

    def _draw_cards(self, cards: Sequence[Card], pixels: tuple[int, int]) -> None:
        if cards:
            state.set_state(
                depth_test=False,
                blend=True,
                blend_func=("one", "one_minus_src_alpha"),
                cull_face=False,
            )
        across, down = 2 / pixels[0], 2 / pixels[1]
        for place, card in enumerate(cards):
            corner = (card.left * across - 1, 1 - card.top * down)
            sides = (card.image.width * across, -card.image.height * down)
            self._draw(self._texture(place, card.image), (*corner, *sides))

    def _draw(self, texture: gloo.Texture2D, box: tuple[float, float, float, float]) -> None:
        self._copy["u_picture"], self._copy["u_box"] = texture, box
        self._copy.draw("triangle_strip", check_error=False)

    def _texture(self, place: int, image: Image) -> gloo.Texture2D:
        """The texture of the card with this index, uploaded again only if its image is new."""
        if place == len(self._textures):
            self._textures.append((image, gloo.Texture2D(_premultiplied(image))))
        uploaded, texture = self._textures[place]
        if uploaded is not image:
            texture.set_data(_premultiplied(image))
            self._textures[place] = (image, texture)
        return texture


def _premultiplied(image: Image) -> Array:
    data = image.convert("RGBa").tobytes()
    return np.frombuffer(data, np.uint8).reshape(image.height, image.width, 4)
