"""Object culling: trees that find the objects inside the view volume without testing each one."""
