"""What stands beside a plant to explain it, and keeps its face to the camera."""

from dataclasses import dataclass, replace

from .base import Drawing, Hit, Ray, Shape


@dataclass(frozen=True, kw_only=True, eq=False)
class Signboard(Shape):
    """A shape beside the plant that keeps its face to the camera.

    It is no part of the plant, so it is left out of meshes and casts no shadow.
    """

    shape: Shape  # as seen from the front

    def drawing(self) -> Drawing:
        return _on_signboard(self.shape.drawing())

    def rough_drawing(self) -> Drawing | None:
        rough = self.shape.rough_drawing()
        return rough and _on_signboard(rough)

    def hit(self, ray: Ray) -> Hit | None:
        hit = self.shape.hit(ray.unturned or ray)
        return hit and replace(hit, layer=self.name)


def _on_signboard(drawing: Drawing) -> Drawing:
    return replace(drawing, signboard=True, role="mark" if drawing.role == "mark" else "exhibit")
