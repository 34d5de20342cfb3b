using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>Puts a match together from criteria that were read one by one, in any order.</summary>
internal struct MatchParts
{
    private Headers _value;
    private Headers _mask;
    private List<string>? _opaque;

    public void Add(Match part)
    {
        _value = part.Stamp(_value);
        _mask |= part.Mask;
        if (part.Opaque is not null)
        {
            _opaque ??= [];
            _opaque.Add(part.Opaque);
        }
    }

    public readonly Match Join() => Join(_mask);

    /// <summary>With only these bits of the mask, for a controller that states a mask apart from its field.</summary>
    public readonly Match Join(in Headers within)
    {
        var opaque = _opaque is null ? null : string.Join(',', _opaque.Order(StringComparer.Ordinal));
        return new Match(_value, _mask & within, opaque);
    }
}
