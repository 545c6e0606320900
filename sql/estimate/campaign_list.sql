-- A row a campaign that has clicks.
select
    campaign_names.campaign_id,
    campaign_names.campaign,
    campaign_groups.group_id
from campaign_names
inner join campaign_groups on campaign_names.campaign_id = campaign_groups.campaign_id
semi join keywords on campaign_names.campaign_id = keywords.campaign_id
order by campaign_names.campaign_id;
