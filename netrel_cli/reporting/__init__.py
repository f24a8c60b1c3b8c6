"""The HTML report: the page and its figures. A package named `report` would hide the public function."""
