"""The panes, the panel and the dialogs. Each frame, they are drawn afresh from the Session."""
