-- The analysts' macros. They are stored in results.duckdb, and need nothing but its tables.

-- Arguments are pasted into a macro, where a caller's `spend` would mean the macro's own. So wherever
-- one is used, every name in reach starts with an underscore.
create macro _optimal_curves() as table
    select
        curve.campaign as _name,
        curve.step as _step,
        curve.spend as _spend,
        curve.value as _value,
        curve.marginal_roas as _slope
    from budget_curves as curve
    where curve.method = 'optimal';

-- A group's budget, cut to where its optimal curve ends. One that no plan fits is an error.
create macro _spend_at(campaign, budget) as (
    select
        case
            when
                _first is null
                then error('no solved campaign or group is called ' || campaign || '; see budget_curves')
            when budget < _first * (1 - 1e-9) then error('the floors cost ' || _first)
            when budget is not null then greatest(least(budget, _last), _first)
        end
    from (
        select
            min(_spend) as _first,
            max(_spend) as _last
        from _optimal_curves()
        where _name = campaign
    ) as _ends
);

create macro value_at(campaign, budget) as (
    select arg_max(_value + _slope * (_wanted - _spend), _step)
    from (select _spend_at(campaign, budget) as _wanted) as _asked
    left join _optimal_curves() on _name = campaign and _spend <= _wanted
    having max(_wanted) >= 0
);

create macro policy_at(campaign, budget) as table
    with wanted as materialized (
        select
            campaign as name,
            _spend_at(campaign, budget) as spend
    ),

    -- Each keyword's last switch that the budget has begun to pay for.
    begun as (
        select
            steps.*,
            if(
                steps.spend > wanted.spend, (wanted.spend - steps.spend_before) / (steps.spend - steps.spend_before), 1
            ) as theta
        from wanted
        left join policy_steps as steps on wanted.name = steps.campaign_group
        -- Written so that an unknown name, which has no steps, still raises its error.
        where wanted.spend > coalesce(if(steps.step = 0, null, steps.spend_before), -1)
        qualify steps.step = max(steps.step) over (partition by steps.campaign, steps.keyword)
    ),

    -- The two ends mix as occupation measures, so each counts by its visits.
    mixed as (
        select
            begun.*,
            if(
                begun.theta = 1,
                1,
                begun.theta * begun.visits / (begun.theta * begun.visits + (1 - begun.theta) * begun.visits_before)
            ) as weight,
            weight * begun.share as new_share,
            (1 - weight) * begun.share_before as old_share,
            if(new_share > 1e-12, begun.level, 0) as new_level,
            if(old_share > 1e-12, begun.level_before, 0) as old_level,
            greatest(new_level, old_level) as top_level,
            if(new_level = top_level, new_share, 0) + if(old_level = top_level, old_share, 0) as top_share,
            if(new_level = old_level, 0, least(new_level, old_level)) as other_level
        from begun
    )

    select
        mixed.run_id,
        mixed.campaign,
        mixed.keyword,
        mixed.top_share as advertise_probability,
        mixed.top_level as level,
        mixed.other_level as fallback_level,
        if(mixed.other_level > 0, mixed.new_share + mixed.old_share, 1) - mixed.top_share as fallback_probability
    from mixed;

create macro allocate(total_budget) as table
    with solved as (
        select * from campaign_groups
        where status = 'solved'
    ),

    -- Skipped and failed groups stay at today's spend.
    floors as (
        select sum(if(status = 'solved', min_spend, planned_spend)) as spend from campaign_groups
    ),

    segments as (
        select
            curve.campaign,
            curve.step,
            curve.shadow_price,
            least(lead(curve.spend) over (partition by curve.campaign order by curve.step), solved.max_spend)
            - greatest(curve.spend, solved.min_spend) as width
        from budget_curves as curve
        inner join solved on curve.campaign = solved.campaign
        where curve.method = 'optimal'
    ),

    merged as (
        select
            campaign,
            width,
            sum(width) over (order by shadow_price desc, campaign asc, step asc) - width as spent_before
        from segments
        where width > 0
    ),

    bought as (
        select
            merged.campaign,
            sum(greatest(least(merged.width, total_budget - floors.spend - merged.spent_before), 0)) as spend
        from merged
        cross join floors
        group by merged.campaign
    ),

    allotted as (
        select
            every_group.campaign as group_name,
            every_group.status,
            every_group.planned_value,
            case
                when total_budget < floors.spend * (1 - 1e-9) then error('the floors cost ' || floors.spend)
                when every_group.status = 'solved' then every_group.min_spend + coalesce(bought.spend, 0)
                else every_group.planned_spend
            end as allotment
        from campaign_groups as every_group
        cross join floors
        left join bought on every_group.campaign = bought.campaign
    )

    select
        allotted.group_name as campaign,
        allotted.allotment as spend,
        coalesce(
            _value + _slope * (allotted.allotment - _spend), allotted.planned_value
        ) as value
    from allotted
    asof left join _optimal_curves() on allotted.group_name = _name and allotted.allotment >= _spend
    order by allotted.group_name;

comment on macro value_at is 'The value of the best plan for a group within a budget.'; -- noqa: PRS
comment on macro table policy_at is 'The best policy for a group within a budget.';
comment on macro table allocate is 'The best split of one budget over all groups, within their limits.';
