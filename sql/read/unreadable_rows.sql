-- Adds the records of one file that could not be split into cells.
insert into unreadable_rows by name
select
    $file as file,
    line,
    reason
from problems;
