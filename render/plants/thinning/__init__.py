"""The drawing and the exports of the thinning model's tree."""
