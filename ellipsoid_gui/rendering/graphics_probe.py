"""The process that `graphics` sends ahead. It exits 0 if it drew in the chosen kind of window."""

import os

if __name__ == "__main__":
    import vtkmodules.vtkRenderingOpenGL2  # noqa: F401  # registers the kinds of window
    from vtkmodules.vtkRenderingCore import vtkRenderWindow

    window = vtkRenderWindow()
    window.SetOffScreenRendering(True)
    window.Render()
    as_chosen = os.environ.get("VTK_DEFAULT_OPENGL_WINDOW", "") in ("", window.GetClassName())
    os._exit(0 if as_chosen and window.SupportsOpenGL() else 1)
