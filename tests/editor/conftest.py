from importlib.util import find_spec

collect_ignore_glob = [] if all(map(find_spec, ("flask", "tomlkit", "waitress"))) else ["*"]
