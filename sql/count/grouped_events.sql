-- The events of roaming users, each in its campaign's group.
create view grouped_events as
select
    roaming_events.* exclude (group_id),
    campaign_groups.group_id
from roaming_events
left join campaign_groups on roaming_events.campaign_id = campaign_groups.campaign_id;
